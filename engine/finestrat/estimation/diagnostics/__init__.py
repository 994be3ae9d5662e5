"""Notes and warnings that an estimate's assumptions may not hold."""

from __future__ import annotations

from collections.abc import Sequence

from finestrat.estimation.analysis import Analysis
from finestrat.estimation.diagnostics.assumptions import check_design, check_roles, check_variance
from finestrat.estimation.diagnostics.losses import report_attrition, report_left_out
from finestrat.estimation.diagnostics.skewness import check_skewness
from finestrat.estimation.diagnostics.small_samples import check_size, check_terms, too_thin_to_join
from finestrat.estimation.estimates import Estimates
from finestrat.estimation.outcomes import Outcome, Question
from finestrat.results import Notes

__all__ = ["check_all", "check_question", "check_roles", "too_thin_to_join"]


def check_question(question: Question, whole: Sequence[Outcome], notes: Notes) -> None:
    """What can be said before anything is estimated. `whole` has each outcome over all the subgroups."""
    settings = whole[0].settings
    for outcome in question.outcomes:
        name = outcome.name + (f" where {outcome.subgroup.label}" if outcome.subgroup else "")
        report_left_out(outcome.sample, name, notes, in_regression=settings.estimator == "sfe")
        notes.add(*outcome.estimand.cautions(outcome.observed))
    for outcome in whole:
        report_attrition(outcome, notes)
        if settings.adjust != "none" or settings.side_by_side:
            from finestrat.estimation.diagnostics.covariates import check_covariates

            check_covariates(outcome, notes)
    check_design(whole[0].sample.experiment, settings.estimator, notes)
    if question.subgroups or question.moderators:
        from finestrat.estimation.diagnostics.moderators import check_moderators

        check_moderators(question, notes)


def check_all(
    question: Question, whole: Sequence[Outcome], analyses: Sequence[Analysis], found: Estimates, notes: Notes
) -> None:
    check_question(question, whole, notes)
    for analysis in analyses:
        check_variance(analysis, notes)
        check_size(analysis, notes)
        check_skewness(analysis, notes)
    check_terms(found, analyses, notes)
