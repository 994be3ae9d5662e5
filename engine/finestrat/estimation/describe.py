"""The design, the adjustment and the terms, in words."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from finestrat import checks
from finestrat.data import Columns
from finestrat.estimation.analysis import Analysis
from finestrat.estimation.outcomes import Outcome
from finestrat.experiment import Sample
from finestrat.inference.influence import EFFECT, Term
from finestrat.results import Grid


def title(outcome: Outcome) -> str:
    settings = outcome.settings
    return f"{'Sample average' if settings.sate else 'Average'} {outcome.estimand.title}, {settings.estimator.upper()}"


def term_names(terms: Sequence[Term], outcomes: Sequence[Outcome]) -> list[str]:
    """As Stata would name them: `2.arm` for a level, and `outcome:term` for an equation."""
    arms, settings = outcomes[0].sample.experiment.arms, outcomes[0].settings

    def name(term: Term) -> str:
        arm = (
            f"{arms.names[term.arm]}.{arms.column}"
            if len(arms.names) > 2
            else settings.treatment or arms.column
        )
        return arm if len(settings.outcome) == 1 else f"{term.outcome}:{arm}"

    return [name(term) for term in terms]


def term_table(names: Sequence[str], terms: Sequence[Term], analyses: Sequence[Analysis]) -> Grid:
    """What each term is, so that no program need take its name apart. `analyses` has each term's own."""
    arms = analyses[0].sample.experiment.arms
    return Grid(
        {
            "term": names,
            "outcome": [term.outcome for term in terms],
            "arm": [arms.labels[term.arm] for term in terms],
            "subgroup": [term.subgroup or "" for term in terms],
            "quantity": ["" if term.quantity == EFFECT else term.quantity for term in terms],
            "n": [int(np.count_nonzero(analysis.rows)) for analysis in analyses],
        }
    )


def labels(data: Columns, outcome: Outcome) -> dict[str, str]:
    """The variable labels of the columns that a table or a picture may name."""
    settings, covariates = outcome.settings, (variable.name for variable in outcome.covariates.variables)
    named = (*settings.outcome, outcome.sample.experiment.arms.column, settings.treatment, *covariates)
    return {name: label for name in named if name and (label := data.variable_label(name))}


def design(sample: Sample, n_clusters: int | None) -> tuple[str, int]:
    """The words, and the number of groups used."""
    experiment, counting = sample.experiment, sample.counting
    sizes = counting.size[counting.size > 0].round().astype(np.intp)
    large = sample.large_strata or counting.large[counting.size > 0].all()
    low, high, count = int(sizes.min()), int(sizes.max()), len(sizes)
    usual = int(np.bincount(sizes).argmax()) if high < 1000 else high
    n_usual = int(np.count_nonzero(sizes == usual))
    if experiment.probabilities.split is not None:
        groups = checks.counted(count, "known probability", "known probabilities")
    elif not experiment.columns.strata and count == 1:
        groups = "no strata"
    elif large:
        groups = checks.counted(count, "stratum", "strata")
    elif n_usual >= 0.9 * count:
        groups = (
            checks.counted(n_usual, "pair")
            if usual == 2
            else f"{checks.counted(n_usual, 'group')} of {usual}"
        )
        groups += "" if n_usual == count else f" and {checks.counted(count - n_usual, 'other group')}"
    else:
        groups = f"{count:,} groups of {low:,} to {high:,}"
    parts = [groups if experiment.row_unit is None else f"{n_clusters:,} clusters in {groups}"]
    if experiment.tau.any():
        parts.append("coin flips" if (experiment.tau == 1).all() else "partly balanced counts")
    elif large:
        parts.append("block randomization" if experiment.columns.strata else "complete randomization")
    if experiment.wave is not None:
        parts.append(checks.counted(int(experiment.wave.max()) + 1, "wave"))
    if experiment.rate is not None:
        rates = np.unique(np.nan_to_num(experiment.rate, nan=1.0))
        parts.append(f"sampled at {rates[0]:.3g}" + ("" if len(rates) == 1 else f" to {rates[-1]:.3g}"))
    return ", ".join(parts), count


def adjustment(analyses: Sequence[Analysis]) -> str | None:
    outcome = analyses[0].outcome
    method = outcome.settings.adjust
    if method == "none":
        return None
    if method == "adaptive":
        method += f" (chose {', '.join(analysis.fit.method for analysis in analyses)})"
    return (
        f"{method}, for {checks.listed((variable.name for variable in outcome.covariates.variables), most=5)}"
    )
