"""The look that all pictures share."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, with a marker each for print in grey.
STYLES = tuple(zip(("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"), "o^sDvP", strict=True))


def as_text(text: str) -> str:
    """A user's name as text: matplotlib would read what lies between dollar signs as a formula."""
    return (text if len(text) <= 48 else text[:47] + "…").replace("$", r"\$")


def add_axes(figure: Figure, rows: int = 1, position: int = 1) -> Axes:
    axes = figure.add_subplot(rows, 1, position)
    axes.spines[["top", "right"]].set_visible(False)
    return axes
