"""Runs the analyses of `ate` and `late`, and gathers what their result holds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from finestrat.data import Columns, Mask
from finestrat.estimation import describe, diagnostics
from finestrat.estimation.analysis import Analysis, analyse
from finestrat.estimation.by_stratum import StratumMoments
from finestrat.estimation.compliance import compliance
from finestrat.estimation.estimates import Estimates, gather
from finestrat.estimation.outcomes import Outcome, read_outcomes
from finestrat.estimation.settings import Settings
from finestrat.inference.variances import conventional_for
from finestrat.results import Grid, Notes


def effect_fields(data: Columns, settings: Settings, notes: Notes) -> dict[str, Any]:
    outcomes = read_outcomes(data, settings, notes)
    analyses = [analyse(outcome, settings.adjust) for outcome in outcomes]
    everything = gather(analyses)
    found, settings = everything.reported(), outcomes[0].settings
    experiment, names = outcomes[0].sample.experiment, describe.term_names(found.terms, outcomes)
    rows = np.any([analysis.rows for analysis in analyses], axis=0)
    n_clusters = experiment.count_clusters(rows)
    design, n_strata = describe.design(outcomes[0].sample, n_clusters)
    variance = settings.variance or outcomes[0].design_variance
    moments = [StratumMoments(outcome) for outcome in outcomes]
    for analysis in analyses:
        diagnostics.check_sample(analysis.outcome, notes)
        diagnostics.check_estimate(analysis, notes)
    diagnostics.check_terms(found, analyses, notes)
    of_terms = [analysis for analysis in analyses for _ in range(analysis.reported.sum())]
    fields: dict[str, Any] = {
        "title": describe.title(outcomes[0]),
        "outcomes": settings.outcome,
        "terms": names,
        "estimate": found.estimate,
        "vcov": found.vcov,
        "used": _in_data(rows, experiment.rows),
        "n_clusters": n_clusters,
        "vce": variance.name,
        "df": found.df,
        "level": settings.level,
        "null": settings.null,
        "calibrated": settings.calibrated,
        "variance_words": variance.description,
        "adjustment_words": describe.adjustment(analyses),
        "detail": settings.detail,
        "estimator": settings.estimator,
        "estimand": settings.estimand,
        "adjust": settings.adjust,
        "adjust_chosen": [analysis.fit.method for analysis in analyses],
        "assignment": experiment.arms.column,
        "treatment": settings.treatment,
        "covariates": [variable.name for variable in outcomes[0].covariates.variables],
        "control": experiment.arms.labels[0],
        "labels": describe.labels(data, outcomes[0]),
        "design": design,
        "n_strata": n_strata,
        "n_by_outcome": [int(np.count_nonzero(analysis.rows)) for analysis in analyses],
        "term_table": describe.term_table(names, found.terms, of_terms),
        "control_mean": np.array([each.outcome.arm_means[0] for each in of_terms]),
        "control_mean_weighted": not all(outcome.sample.is_self_weighting for outcome in outcomes),
        "robust_std_error": np.concatenate([_conventional_error(analysis) for analysis in analyses]),
        "arms": _stacked(
            "outcome", [outcome.name for outcome in outcomes], [_arms(each) for each in outcomes]
        ),
        "by_stratum": _by_term(names, moments, "effects"),
        **_asked_for(found, names, analyses, notes),
    }
    if settings.treatment is not None:
        diagnostics.check_roles(outcomes[0], moments[0].count, notes)
        fields |= compliance(everything, names, analyses, notes)
        fields["primitives"] = _by_term(names, moments, "primitives")
    return fields


def _in_data(rows: Mask, in_experiment: Mask | None) -> Mask:
    if in_experiment is None:
        return rows
    used = np.zeros_like(in_experiment)
    used[in_experiment] = rows
    return used


def _conventional_error(analysis: Analysis) -> Any:
    """What Stata prints under vce(robust): regress allows for the coefficients, and ivregress does not."""
    found = conventional_for(analysis.sample).covariance(
        [analysis], small=analysis.settings.treatment is None
    )
    return np.where(np.isnan(analysis.estimate), np.nan, np.sqrt(np.diag(found.matrix)))[analysis.reported]


def _arms(outcome: Outcome) -> dict[str, Any]:
    experiment = outcome.sample.experiment
    table = {
        "arm": experiment.arms.names,
        "n": experiment.arm_rows,
        "missing": np.bincount(experiment.row_arm[outcome.missing], minlength=experiment.n_arms),
        "mean": outcome.arm_means,
    }
    return table if outcome.take_up is None else {**table, "take_up": outcome.observed.means(outcome.take_up)}


def _stacked(label: str, names: Sequence[str], tables: Sequence[dict[str, Any]]) -> Grid:
    """One table, or several in turn with a column that says whose rows they are."""
    if len(tables) == 1:
        return Grid(tables[0])
    first, *rest = tables[0]
    whose = [name for name, table in zip(names, tables, strict=True) for _ in table[first]]
    columns = {key: np.concatenate([table[key] for table in tables]) for key in rest}
    return Grid({first: [row for table in tables for row in table[first]], label: whose, **columns})


def _by_term(terms: Sequence[str], moments: Sequence[StratumMoments], what: str) -> Grid | None:
    if not any(each.names for each in moments):
        return None
    arms = range(1, len(terms) // len(moments) + 1)
    return _stacked("term", terms, [getattr(each, what)(arm) for each in moments for arm in arms])


def _asked_for(
    found: Estimates, names: list[str], analyses: Sequence[Analysis], notes: Notes
) -> dict[str, Any]:
    """The tables that cost something, and so are loaded only on request."""
    settings = analyses[0].settings
    tables: dict[str, Any] = dict.fromkeys(("contrasts", "side_by_side", "crosscheck", "ivregress"))
    if settings.contrasts or settings.side_by_side:
        from finestrat.estimation.comparisons import between_arms, between_methods

        tables["contrasts"] = between_arms(found, analyses) if settings.contrasts else None
        tables["side_by_side"] = between_methods(names, analyses, notes) if settings.side_by_side else None
    if settings.crosscheck:
        from finestrat.estimation.crosscheck.refit import refit

        tables["crosscheck"], tables["ivregress"] = refit(found, names, analyses, notes)
    return tables
