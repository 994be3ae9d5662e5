"""Tables that set estimates against each other: arm against arm, and method against method."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, permutations

import numpy as np

from finestrat import checks
from finestrat.data import Floats
from finestrat.errors import InputError
from finestrat.estimation import choices
from finestrat.estimation.analysis import Analysis, analyse
from finestrat.estimation.estimates import Estimates, gather
from finestrat.experiment.arms import Arms
from finestrat.inference.hypotheses import holm
from finestrat.results import Grid, Notes
from finestrat.results.estimates import tested


def between_arms(found: Estimates, analyses: Sequence[Analysis]) -> Grid:
    """Each contrast is calibrated as a term of its own."""
    settings = analyses[0].settings
    contrasts = _contrasts(settings.contrasts, analyses[0].sample.experiment.arms)
    names, rows = [], []
    for analysis in analyses:
        own = [found.terms.index(term) for term in analysis.terms if term in found.terms]
        scale = np.sqrt(found.calibration[own])
        vcov = found.vcov[np.ix_(own, own)] / np.outer(scale, scale)
        # For a LATE, an arm's noise counts by one over its first stage.
        slopes = np.array([analysis.score.gradient(found.terms[index])[0] for index in own])
        for name, weights in contrasts:
            factor, df = 1.0, np.inf if found.df is None else found.df.min()
            if settings.calibrated:
                factor, df = analysis.calibration(weights * slopes)[:2]
            used = np.flatnonzero(weights)
            variance = factor * weights[used] @ vcov[np.ix_(used, used)] @ weights[used]
            names.append(name if len(analyses) == 1 else f"{analysis.outcome.name}:{name}")
            rows.append((weights[used] @ found.estimate[own][used], np.sqrt(np.maximum(variance, 0)), df))
    tests = _tests(np.array(rows), 0.0, settings.level)
    return Grid({"contrast": names, **tests, "p_value_holm": holm(tests["p_value"])})


def _contrasts(asked: Sequence[str], arms: Arms) -> list[tuple[str, Floats]]:
    """Each one's name, and its weights on the treatment arms."""
    known = {f"{arms.names[a]}-{arms.names[b]}": (a, b) for a, b in permutations(range(len(arms.names)), 2)}
    pairs = []
    for text in asked:
        if text == "all":
            pairs += [(b, a) for a, b in combinations(range(1, len(arms.names)), 2)] or [(1, 0)]
        elif (pair := known.get(text) or known.get(text.replace(" ", ""))) is not None:
            pairs.append(pair)
        else:
            raise checks.bad_option(
                f"contrasts: {text} is not one arm of {arms.column} less another, such as "
                f"{arms.names[-1]}-{arms.names[-2]}. The arms are {checks.listed(arms.names)}."
            )
    against_control = np.eye(len(arms.names))[:, 1:]
    return [(f"{arms.names[a]}-{arms.names[b]}", against_control[a] - against_control[b]) for a, b in pairs]


def between_methods(terms: list[str], analyses: Sequence[Analysis], notes: Notes) -> Grid:
    """All on the same rows. aipw is slow, so it is shown only where it is the method asked for."""
    settings, methods, rows = analyses[0].settings, [], []
    for method in choices.ADJUSTMENTS:
        if method == "aipw" != settings.adjust:
            continue
        try:
            own = (
                analyses
                if method == settings.adjust
                else [analyse(each.outcome, method) for each in analyses]
            )
            found = gather(own).reported()
        except InputError:
            notes.add(f"adjust {method} does not suit this design or variance, so it is not in the table.")
            continue
        methods += [method] * len(terms)
        df = np.full(len(terms), np.inf) if found.df is None else found.df
        rows.append(np.column_stack([found.estimate, found.std_error, df]))
    named = {"term": terms * len(rows)} if len(terms) > 1 else {}
    return Grid({"adjust": methods, **named, **_tests(np.concatenate(rows), settings.null, settings.level)})


def _tests(rows: Floats, null: float, level: float) -> dict[str, Floats]:
    """`rows` hold an estimate, its standard error and its degrees of freedom, which are infinite for z."""
    estimate, std_error, df = rows.T
    tests = tested(estimate, std_error, null, level, df)
    del tests["statistic"]
    return {**tests, "df": df} if np.isfinite(df).any() else tests
