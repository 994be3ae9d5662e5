"""Redraw the manual's pictures: what matching gains, and those that its own examples make."""

import contextlib
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np

import finestrat
from finestrat.results.plots.style import STYLES, add_axes, new_figure

DOCS = Path(__file__).resolve().parents[1] / "docs"
DRAWS = 2000


def draw_gain() -> None:
    people = finestrat.example("baseline").merge(finestrat.example("endline"), on="hhid")
    pairs = finestrat.match(people, match_on="savings_before", size=2).data
    figure = new_figure(7.5, 2.8)
    axes = add_axes(figure)
    designs = {"Matched pairs": pairs, "Complete randomization": people}
    for (name, data), (colour, _) in zip(designs.items(), STYLES, strict=False):
        arms = np.array([finestrat.assign(data, seed=seed).data["fs_arm"] for seed in range(DRAWS)])
        gaps = arms @ people["savings_if_offered"] - (1 - arms) @ people["savings_if_not"]
        estimates = gaps / (len(people) / 2)
        label = f"{name}, SD {estimates.std():.2f}"
        axes.hist(estimates, np.arange(-1, 16, 0.25), color=colour, alpha=0.65, label=label)
    axes.spines["left"].set_visible(False)
    axes.set(xlabel=f"Estimated effect in {DRAWS:,} draws of one simulated trial", yticks=[])
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(DOCS / "images" / "gain.png", dpi=110)


def draw_examples(page: Path) -> None:
    text = page.read_text(encoding="utf-8")
    shown = [name for name in re.findall(r"images/([\w-]+\.png)", text) if f'savefig("{name}")' in text]
    if not shown:
        return
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        exec("\n".join(re.findall(r"^```python\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)), {})
        for name in shown:
            shutil.copy(name, DOCS / "images")


if __name__ == "__main__":
    draw_gain()
    for each in sorted(DOCS.rglob("*.md")):
        draw_examples(each)
