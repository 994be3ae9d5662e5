"""The example trial, with three arms, a second outcome that has gaps, and awkward labels."""

from pathlib import Path

import finestrat

RELEASED = Path(__file__).with_name("released")
DESIGN = {"assignment": "offered", "strata": "village"}
AWKWARD = '=a|b_$1 & {c} <i>%#^~\\ "q" ≥ β'


def trial():
    data = finestrat.example("trial")
    return data.assign(
        arm=data["offered"] * (1 + data["hhid"] % 2), income=data["income"].mask(data["hhid"] % 9 == 0)
    )


def rows(markdown):
    """Each row of a Markdown table, but for the line under the headings."""
    lines = [line for line in markdown.splitlines() if line.startswith("| ")]
    return [[cell.strip().replace("\\", "") for cell in line[1:-1].split(" | ")] for line in lines]
