"""The look that all pictures share."""

from __future__ import annotations

import io

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.text import Text

from finestrat.results.plots.fonts import fallback_families

# Okabe and Ito's colours, with a marker each for print in grey.
STYLES = tuple(zip(("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"), "o^sDvP", strict=True))
# At 200 dots an inch, matplotlib refuses a picture not much taller.
_MOST_INCHES = 100


class Picture(Figure):
    """A figure that finds fonts for names in any script, and shows in a notebook without pyplot."""

    def draw(self, renderer: RendererBase) -> None:
        for text in self.findobj(Text):
            if not text.get_text().isascii():
                families = text.get_fontfamily()
                text.set_fontfamily([*families, *fallback_families(text.get_text(), tuple(families))])
        super().draw(renderer)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=110)
        return picture.getvalue()


def new_figure(width: float, height: float) -> Figure:
    """The size is in inches."""
    return Picture(figsize=(width, min(height, _MOST_INCHES)), layout="constrained")


def as_text(text: str) -> str:
    """A user's name as text: matplotlib would read what lies between dollar signs as a formula."""
    text = " ".join(text.split())
    return (text if len(text) <= 48 else text[:47] + "…").replace("$", r"\$")


def add_axes(figure: Figure, rows: int = 1, position: int = 1, columns: int = 1) -> Axes:
    axes = figure.add_subplot(rows, columns, position)
    axes.spines[["top", "right"]].set_visible(False)
    return axes
