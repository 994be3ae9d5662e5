"""One picture of every replicated figure, from the data files that `python -m evidence` writes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from evidence.comparisons import Comparison
from finestrat.results.plots.style import new_figure

_AGREES, _MISSES = "#1f6f8b", "#c8452d"


def draw(studies: Mapping[str, Sequence[Comparison]], path: Path) -> None:
    kinds = {title: list(dict.fromkeys(each.figure for each in found)) for title, found in studies.items()}
    figure = new_figure(7.5, 5.5)
    panels = figure.subplots(len(studies), sharex=True, height_ratios=[len(each) for each in kinds.values()])
    jitter = np.random.default_rng(0)
    for axes, (title, found) in zip(panels, studies.items(), strict=True):
        axes.axvspan(-1, 1, color="0.92")
        axes.scatter(
            [(each.ours - each.published) / each.allowed for each in found],
            [kinds[title].index(each.figure) + jitter.uniform(-0.3, 0.3) for each in found],
            c=[_AGREES if each.agrees else _MISSES for each in found],
            s=12,
            linewidths=0,
        )
        axes.set_yticks(range(len(kinds[title])), kinds[title])
        axes.set_ylim(len(kinds[title]) - 0.5, -0.5)
        agreeing = sum(each.agrees for each in found)
        axes.set_title(f"{title}: {agreeing} of {len(found)} figures agree", loc="left", fontsize=10)
        axes.spines[["top", "right"]].set_visible(False)
    panels[-1].set_xlabel("Ours minus the paper's, over the gap allowed. A figure in the grey band agrees.")
    figure.savefig(path, dpi=130)
