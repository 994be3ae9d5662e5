"""Tables that set estimates against each other: arms, subgroups and methods."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from finestrat.arrays import ratio
from finestrat.data import Floats
from finestrat.errors import InputError
from finestrat.estimation import choices
from finestrat.estimation.analysis import Analysis, analyse
from finestrat.estimation.estimates import Estimates, with_residuals
from finestrat.estimation.outcomes import Outcome
from finestrat.inference.hypotheses import joint_test
from finestrat.inference.multiple import holm
from finestrat.results import Grid, Notes
from finestrat.results.estimates import tested


def between_arms(found: Estimates, names: list[str], level: float) -> Grid:
    tests = _tests(found.estimate, found.std_error, _df(found), 0.0, level)
    return Grid({"contrast": names, **tests, "p_value_holm": holm(tests["p_value"])})


def between_subgroups(found: Estimates, names: Sequence[str], level: float) -> Grid | None:
    """Each subgroup's effect less the first's, and on each row the test that all of them are equal."""
    families, df, rows = defaultdict(list), _df(found), []
    for at, term in enumerate(found.terms):
        if not np.isnan(found.estimate[at]) and found.std_error[at] > 0:
            families[term._replace(subgroup=None)].append(at)
    for first, *others in (members for members in families.values() if len(members) > 1):
        own = [first, *others]
        gaps = np.eye(len(own))[1:] - np.eye(len(own))[0]
        estimates, vcov = gaps @ found.estimate[own], gaps @ found.vcov[np.ix_(own, own)] @ gaps.T
        variances = np.diag(found.vcov)
        joint = joint_test(estimates, vcov, _shared_df(variances[own], df[own]), hotelling=True)
        for at, estimate, variance in zip(others, estimates, np.diag(vcov), strict=True):
            own_df = _shared_df(variances[[first, at]], df[[first, at]]) or np.inf
            figures = (
                estimate,
                np.sqrt(max(variance, 0)),
                own_df,
                joint.chi2,
                joint.restrictions,
                joint.p_value,
            )
            rows.append((names[at], found.terms[at].subgroup, found.terms[first].subgroup, *figures))
    if not rows:
        return None
    named, subgroup, against, *columns = (list(column) for column in zip(*rows, strict=True))
    estimate, std_error, own_dfs, chi2, restrictions, p_value = map(np.array, columns)
    tests = _tests(estimate, std_error, own_dfs, 0.0, level)
    jointly = {"joint_chi2": chi2, "joint_df": restrictions, "joint_p_value": p_value}
    return Grid({"term": named, "subgroup": subgroup, "against": against, **tests, **jointly})


def _shared_df(variances: Floats, df: Floats) -> float | None:
    """Welch's (1951), but no more than any subgroup's own, since subgroups may share groups or clusters."""
    if np.isinf(df).all():
        return None
    precision, count = ratio(1.0, variances), len(df)
    noise = float(((1 - ratio(precision, precision.sum())) ** 2 / df).sum())
    return min((count**2 - 1) / (3 * noise) + count - 2, float(df.max()))


def between_methods(
    terms: list[str],
    analyses: Sequence[Analysis],
    estimate: Callable[[list[Analysis]], Estimates],
    notes: Notes,
) -> Grid:
    """All on the same rows. aipw is slow, so it is shown only where it is the method asked for."""
    settings, methods, rows = analyses[0].settings, [], []
    for method in choices.ADJUSTMENTS:
        if method == "aipw" != settings.adjust:
            continue
        try:
            own = [
                each if method == settings.adjust else analyse(_for(each.outcome, method), method)
                for each in analyses
            ]
            found = estimate([with_residuals(each) for each in own])
        except InputError:
            notes.add(f"adjust {method} does not suit this design or variance, so it is not in the table.")
            continue
        methods += [method] * len(terms)
        rows.append([found.estimate, found.std_error, _df(found)])
    named = {"term": terms * len(rows)} if len(terms) > 1 else {}
    estimates, errors, df = np.concatenate(rows, axis=1)
    return Grid({"adjust": methods, **named, **_tests(estimates, errors, df, settings.null, settings.level)})


def _for(outcome: Outcome, method: str) -> Outcome:
    """An estimand may use the covariates itself."""
    if method != "none":
        return outcome
    rest = (outcome.sample, outcome.samples, outcome.settings, outcome.design_variance)
    return Outcome.of(
        outcome.name, outcome.observed.outcome, outcome.estimand, *rest, subgroup=outcome.subgroup
    )


def _df(found: Estimates) -> Floats:
    return np.full(len(found.estimate), np.inf) if found.df is None else found.df


def _tests(estimate: Floats, std_error: Floats, df: Floats, null: float, level: float) -> dict[str, Floats]:
    """Degrees of freedom are infinite for z."""
    tests = tested(estimate, std_error, null, level, df)
    del tests["statistic"]
    return {**tests, "df": df} if np.isfinite(df).any() else tests
