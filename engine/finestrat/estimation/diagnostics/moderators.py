"""A warning of subgroups and moderators that the treatment seems to have changed."""

from __future__ import annotations

import numpy as np

from finestrat import checks
from finestrat.estimation.outcomes import Question
from finestrat.estimation.plain import Plain
from finestrat.inference.distributions import two_sided_p
from finestrat.results import Notes

_RARELY = 0.002


def check_moderators(question: Question, notes: Notes) -> None:
    first = question.outcomes[0]
    plain = Plain(first.sample.experiment)
    checked = [({name: values}, name) for name, values in question.moderators.items()]
    if question.subgroups:
        members = {each.name: each.rows.astype(float) for each in question.subgroups}
        checked.append((members, checks.listed(first.settings.by)))
    for columns, name in checked:
        if (both := plain.estimates(columns)) is None:
            continue
        found = both[1]
        statistic = np.abs(found.estimate) / np.maximum(
            found.std_error, 1e-6 * np.abs(found.estimate) + 1e-12
        )
        if two_sided_p(statistic, found.df).min() * len(statistic) < _RARELY:
            notes.warn(
                "suspect_subgroup",
                f"{name} differs between the arms by more than chance allows. If it was measured after "
                "assignment, the arms are not alike within its values, and these are not effects.",
            )
