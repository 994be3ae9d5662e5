"""A survey's own weights: by row, or from the true sizes of clusters whose rows are a sample."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from finestrat import checks
from finestrat.arrays import one_each, ratio, total
from finestrat.data import Columns, Floats, Integers, Mask
from finestrat.errors import InputError
from finestrat.experiment.options import DesignOptions
from finestrat.experiment.units import Membership
from finestrat.results import Notes


class RowWeights(NamedTuple):
    """By row of the experiment."""

    columns: tuple[str, ...]
    given: Floats
    """0 where a weight is missing."""
    cluster_size: Floats | None
    cluster: Integers | None

    def among(self, rows: Mask) -> Floats:
        """The weights when only these rows were reached: they stand for the whole of their cluster."""
        if self.cluster_size is None or self.cluster is None:
            return self.given
        return ratio(self.given * self.cluster_size, total(self.given * rows, self.cluster)[self.cluster])


def read_row_weights(
    data: Columns, options: DesignOptions, rows: Membership, notes: Notes
) -> RowWeights | None:
    named = {"weights": options.weights, "cluster_size": options.cluster_size}
    named = {option: data.find(name, option) for option, name in named.items() if name}
    if not named:
        return None
    values = {option: _read(data, option, name, rows.rows) for option, name in named.items() if name}
    given = np.nan_to_num(values.get("weights", np.ones(len(rows.arm))))
    if not given.any():
        raise InputError(f"weights: {named['weights']} is zero or missing in every row.", "no_observations")
    columns = tuple(filter(None, named.values()))
    notes.add(*data.notes(columns))
    fixed_by = (
        "cluster_size" if options.cluster_size else "cluster_weights" * (options.cluster_weights == "cluster")
    )
    if fixed_by and rows.units is not None:
        means = ratio(total(given, rows.units.codes), total(given > 0, rows.units.codes))
        if means.max() > 1.01 * means[means > 0].min():
            notes.warn(
                "design_ignored",
                f"{fixed_by} fixes each cluster's total weight, so {named['weights']} counts only within "
                "clusters. To weight the clusters by it too, multiply it into the column of cluster_size.",
            )
    if "cluster_size" not in values:
        return RowWeights(columns, given / given.max(), None, None)
    if options.cluster_weights == "cluster":
        raise checks.bad_option(
            "cluster_weights cluster counts clusters equally, so cluster_size has no use."
        )
    if rows.units is None:
        raise checks.bad_option("cluster_size needs the clusters that were assigned. Name them with cluster.")
    sizes, cluster, known = values["cluster_size"], rows.units.codes, values["cluster_size"] > 0
    shared = one_each(sizes[known], cluster[known], rows.units.n_levels)[cluster]
    if (odd := (shared == 0) | (~np.isnan(sizes) & (sizes != shared))).any():
        raise InputError(
            f"cluster_size: {named['cluster_size']} needs one value above zero in each cluster, and has none "
            f"or several in cluster {rows.units.shown(cluster[odd.argmax()])}."
        )
    return RowWeights(columns, given / given.max(), shared, cluster)


def _read(data: Columns, option: str, name: str, rows: Mask | None) -> Floats:
    values = data.finite(name)
    if (negative := (values < 0) & (True if rows is None else rows)).any():
        raise InputError(
            f"{option}: {name} is negative in {data.row_name(int(negative.argmax()))}. If that is a code for "
            "a missing value, add it to missing_values."
        )
    return values if rows is None else values[rows]
