"""Coverage of the default interval in small simulated trials, beside the careful conventional one.

python -m evidence.small_trials [DRAWS]
"""

from __future__ import annotations

import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from evidence import peer
from evidence.coverage import LIMITS
from evidence.repeats import DOCS, print_heading, print_row, repeat, write_csv
from evidence.trials import Table, Trial
from finestrat.results.plots.style import STYLES, add_axes, new_figure

LARGEST_JOINT_SIZE = 0.07
CASES = {
    "20 in pairs": Trial(20),
    "21 in pairs, one left over": Trial(21),
    "60 in pairs": Trial(60),
    "40 in fours": Trial(40, size=4),
    "40, one of four treated": Trial(40, "1/4"),
    "30 without strata": Trial(30, strata=1),
    "48 in 4 strata": Trial(48, strata=4),
    "100 in 2 strata, a fifth treated": Trial(100, "1/5", strata=2),
    "60, shares that vary": Trial(60, "varying"),
    "42, three arms": Trial(42, "1:1:1"),
    "64, three arms at 2:1:1, 3 covariates": Trial(64, "2:1:1", covariates=3),
    "60, four arms in 3 strata": Trial(60, "1:1:1:1", strata=3),
    "20 in pairs, 2 covariates": Trial(20, covariates=2),
    "40 in pairs, 10 covariates": Trial(40, covariates=10),
    "60 in triples, 5 covariates": Trial(60, "1/3", covariates=5),
    "160 in 4 strata, a fifth treated, 10 covariates": Trial(160, "1/5", strata=4, covariates=10),
    "80 in pairs, aipw": Trial(80, covariates=3, adjust="aipw"),
    "10 equal clusters": Trial(10, strata=1, sizes="equal"),
    "12 equal clusters in pairs": Trial(12, sizes="equal"),
    "20 unequal clusters": Trial(20, strata=1, sizes="unequal"),
    "20 unequal clusters in pairs": Trial(20, sizes="unequal"),
    "40 unequal clusters in 4 strata": Trial(40, strata=4, sizes="unequal"),
    "30 unequal clusters, a third treated": Trial(30, "1/3", sizes="unequal"),
    "30 equal clusters, three arms": Trial(30, "1:1:1", sizes="equal"),
    "20 equal clusters in pairs, 3 covariates": Trial(20, sizes="equal", covariates=3),
    "40 unequal clusters in pairs, 3 covariates": Trial(40, sizes="unequal", covariates=3),
    "LATE, 60 in pairs": Trial(60, late=True),
    "LATE, 100 in 4 strata": Trial(100, strata=4, late=True),
    "LATE, 80 in pairs, 5 covariates": Trial(80, covariates=5, late=True),
    "LATE, 24 unequal clusters in pairs": Trial(24, sizes="unequal", late=True),
    "40 in pairs, 20% attrition": Trial(40, attrition=0.2),
    "80 in fours, 30% attrition, 3 covariates": Trial(80, size=4, attrition=0.3, covariates=3),
    "40 sampled from 160, in pairs": Trial(40, rate=0.25),
    "60 sampled from 120, 3 covariates": Trial(60, rate=0.5, covariates=3),
    "Two waves of 24 in pairs": Trial(48, waves=2),
}


class Row(NamedTuple):
    """Shares of the draws. `length` is the median of our interval's length over the peer's."""

    case: str
    coverage: float
    peer_coverage: float
    length: float
    joint_size: float

    @property
    def met(self) -> bool:
        return LIMITS[0] <= self.coverage <= LIMITS[1] and not self.joint_size > LARGEST_JOINT_SIZE


def peer_fit(trial: Trial, data: Table) -> peer.Fit:
    data = {name: column[~np.isnan(data["y"])] for name, column in data.items()}
    group = data["fs_group"] + 1000 * data.get("wave", 0)
    controls = np.column_stack(
        [group[:, None] == np.unique(group), *(data[name] for name in trial.covariate_names)]
    )
    arms = 1.0 * (data["fs_arm"][:, None] == np.unique(data["fs_arm"])[1:])
    return peer.fit(
        data["y"],
        arms,
        1.0 * controls,
        data["village"] if trial.sizes else None,
        data["took_up"] if trial.late else None,
    )


def one_draw(case: str, rng: np.random.Generator) -> list[float]:
    trial = CASES[case]
    data = trial.run(rng)
    ours, theirs = trial.estimate(data, null=1), peer_fit(trial, data)
    return [
        np.mean((ours.conf_low <= 1) & (ours.conf_high >= 1)),
        np.mean(np.abs(theirs.estimate - 1) <= theirs.margin),
        np.mean((ours.conf_high - ours.estimate) / theirs.margin),
        ours.joint_p_value < 0.05 if len(ours.terms) > 1 else np.nan,
    ]


def study(case: str, draws: int, workers: int = -1) -> Row:
    done = repeat(partial(one_draw, case), draws, [12, list(CASES).index(case)], workers)
    return Row(case, done[:, 0].mean(), done[:, 1].mean(), float(np.median(done[:, 2])), done[:, 3].mean())


def draw(rows: list[Row], path: Path) -> None:
    figure, lines = new_figure(9, 1.3 + 0.22 * len(rows)), np.arange(len(rows))
    left, right = (add_axes(figure, 1, position, 2) for position in (1, 2))
    left.axvspan(100 * LIMITS[0], 100 * LIMITS[1], color="0.92", label="93.5–97%")
    left.scatter(
        [100 * row.peer_coverage for row in rows], lines, 22, STYLES[1][0], marker="x", label="HC2 or CR2"
    )
    left.scatter([100 * row.coverage for row in rows], lines, 22, STYLES[0][0], label="finestrat")
    left.set_yticks(lines, [row.case for row in rows], fontsize=8)
    left.set(xlabel="Coverage of the 95% interval, %", ylim=(len(rows) - 0.3, -0.7))
    right.axvline(1, color=STYLES[1][0], linewidth=1)
    right.scatter([row.length for row in rows], lines, 22, STYLES[0][0])
    right.set(xlabel="Our length over that of HC2 or CR2", ylim=left.get_ylim(), yticks=lines, yticklabels=[])
    for axes in (left, right):
        axes.grid(axis="y", color="0.85", linewidth=0.4)
        axes.set_axisbelow(True)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=120)


def main(draws: int = 2000) -> int:
    print_heading("Case", "Coverage", "Peer's", "Length over the peer's", "Joint test's size", "")
    rows = []
    for case in CASES:
        rows.append(row := study(case, draws))
        print_row(case, *(f"{value:.3f}" for value in row[1:]), "" if row.met else "**miss**")
    length = float(np.median([row.length for row in rows]))
    print(f"\nThe median length is {length:.3f} of the peer's.")
    write_csv(
        DOCS / "data" / "small_trials.csv",
        [Row._fields, *((row.case, *np.round(row[1:], 4)) for row in rows)],
    )
    draw(rows, DOCS / "images" / "small-trials.png")
    return int(length > 1 or not all(row.met for row in rows))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
