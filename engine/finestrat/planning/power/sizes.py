"""The size of the study, which may be given in people, in clusters or in money."""

from __future__ import annotations

from typing import NamedTuple

from finestrat import checks
from finestrat.planning.options import refuse
from finestrat.planning.power.costs import Costs
from finestrat.planning.power.designs import Study
from finestrat.planning.power.question import LARGEST_CLUSTER, MOST_UNITS
from finestrat.planning.power.wald import FEWEST_UNITS


class Size(NamedTuple):
    """At most one of the first three is given."""

    people: int | None
    clusters: int | None
    budget: float | None
    cluster_size: float | None

    @property
    def given(self) -> bool:
        return any(value is not None for value in self[:3])

    def units(self, study: Study, costs: Costs) -> float | None:
        """The number of units of assignment."""
        if self.budget is not None:
            count = costs.affordable(self.budget, study)
            if count < FEWEST_UNITS:
                raise checks.bad_option(
                    f"budget is {self.budget:g}, and a {'cluster' if study.cluster_size else 'unit'} costs "
                    f"{costs.of_unit(study):g}. An experiment needs at least "
                    f"{max(FEWEST_UNITS, study.multiple)}. Give the study's total."
                )
            return count
        if self.people is None or study.cluster_size is None:
            return self.people or self.clusters
        if self.people < FEWEST_UNITS * study.cluster_size:
            raise checks.bad_option(
                f"n is {self.people:,}, which fills fewer than {FEWEST_UNITS} clusters of "
                f"{study.cluster_size:.4g}. n counts people; give clusters for the number of clusters."
            )
        return self.people / study.cluster_size


def read_size(n: object, clusters: object, cluster_size: object, budget: object) -> Size:
    size = None if cluster_size is None else checks.number("cluster_size", cluster_size, 1, LARGEST_CLUSTER)
    if budget is not None:
        refuse("budget sets the size of the study", n=n, clusters=clusters)
        return Size(None, None, checks.number("budget", budget), size)
    people = None if n is None else checks.integer("n", n, FEWEST_UNITS, MOST_UNITS)
    count = None if clusters is None else checks.integer("clusters", clusters, FEWEST_UNITS, MOST_UNITS)
    if people is None or count is None:
        return Size(people, count, None, size)
    refuse("n and clusters settle the size of a cluster", cluster_size=size)
    if people < count:
        raise checks.bad_option(f"n is {people}, fewer than the {count} clusters. n counts all the people.")
    return Size(None, count, None, people / count)
