"""Notes and warnings that an estimate's assumptions may not hold."""

from __future__ import annotations

from finestrat.estimation.analysis import Analysis
from finestrat.estimation.diagnostics.assumptions import check_design, check_roles, check_variance
from finestrat.estimation.diagnostics.losses import report_attrition, report_left_out
from finestrat.estimation.diagnostics.small_samples import check_size, check_skewness, check_terms
from finestrat.estimation.outcomes import Outcome
from finestrat.results import Notes

__all__ = ["check_estimate", "check_roles", "check_sample", "check_terms"]


def check_sample(outcome: Outcome, notes: Notes) -> None:
    """What can be said before anything is estimated."""
    settings = outcome.settings
    report_left_out(outcome.sample, outcome.name, notes, in_regression=settings.estimator == "sfe")
    report_attrition(outcome, notes)
    if settings.adjust != "none" or settings.side_by_side:
        from finestrat.estimation.diagnostics.covariates import check_covariates

        check_covariates(outcome, notes)
    check_design(outcome.sample.experiment, settings.estimator, notes)


def check_estimate(analysis: Analysis, notes: Notes) -> None:
    check_size(analysis, notes)
    check_skewness(analysis, notes)
    check_variance(analysis, notes)
