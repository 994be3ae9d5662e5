"""What `power` returns: the answer under each design, and the curve."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from textwrap import fill
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from finestrat.planning.options import fraction
from finestrat.planning.power import wald
from finestrat.planning.power.wald import EffectVariance
from finestrat.planning.wording import amount, rounded_grid
from finestrat.results import Grid, Note, Result
from finestrat.results.base import LINE_WIDTH

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CURVE_POINTS = 60
_LARGEST_GROUP = 20


class Question(NamedTuple):
    """The one of `effect`, `n` and `power` that is None is sought."""

    effect: float | None
    n: int | None
    power: float | None
    level: float
    share: float

    @property
    def sought(self) -> str:
        return "effect" if self.effect is None else "n" if self.n is None else "power"

    def answer(self, spread: EffectVariance) -> tuple[float, int, float]:
        """The effect, the sample size and the power."""
        effect, n, target = self.effect, self.n, self.power or math.nan
        if n is None:
            assert effect is not None
            group = fraction(self.share).denominator
            n = wald.sample_size(spread, effect, target, self.level, group if group <= _LARGEST_GROUP else 1)
        if effect is None:
            return wald.detectable_effect(spread, n, target, self.level), n, target
        return effect, n, wald.power_at(spread, effect, n, self.level)


class Power(Result):
    """`effect`, `n` and `power` are those of the last, finest, design in `designs`."""

    def __init__(
        self,
        question: Question,
        spreads: Mapping[str, EffectVariance],
        source: str,
        estimand: str | None,
        notes: Iterable[Note],
    ) -> None:
        super().__init__(notes)
        self._question, self._spreads, self._source, self._estimand = question, spreads, source, estimand
        effects, sizes, powers = zip(*map(question.answer, spreads.values()), strict=True)
        variances = np.array(list(map(EffectVariance.variance, spreads.values(), sizes, effects)))
        self.designs = Grid(
            {
                "design": list(spreads),
                "n": sizes,
                "effect": effects,
                "power": powers,
                "std_error": np.sqrt(variances / sizes),
                "variance": variances,
            }
        )
        self.effect: float = effects[-1]
        self.n: int = sizes[-1]
        self.power: float = powers[-1]
        self.variance = float(variances[-1])
        self.std_error = math.sqrt(self.variance / self.n)
        self.compliance = list(spreads.values())[-1].compliance

    @property
    def curve(self) -> Grid:
        """Each design's power: against the effect when that is sought, else against the sample size."""
        level, by_effect = self._question.level, self._question.sought == "effect"
        if by_effect:
            steps = np.linspace(0, 1.5 * self.designs["effect"].max(), _CURVE_POINTS)
            points = [(step, self.n) for step in steps]
        else:
            reach = (wald.sample_size(s, self.effect, 0.9, level, 1) for s in self._spreads.values())
            top = max(1.1 * self.designs["n"].max(), *reach, 10)
            # Squares crowd the points toward small samples, where the curve is steep.
            steps = np.unique(
                np.rint(np.linspace(wald.FEWEST_UNITS**0.5, top**0.5, _CURVE_POINTS) ** 2).astype(int)
            )
            points = [(self.effect, step) for step in steps]
        lines = {
            _key(name): [wald.power_at(spread, effect, n, level) for effect, n in points]
            for name, spread in self._spreads.items()
        }
        return Grid({"effect" if by_effect else "n": steps, **lines})

    def plot(self) -> Figure:
        from matplotlib.figure import Figure
        from matplotlib.ticker import PercentFormatter

        figure = Figure(figsize=(6.4, 4), layout="constrained")
        axes, curve = figure.subplots(), self.curve
        along = next(iter(curve.columns))
        for row, name in enumerate(self._spreads):
            (line,) = axes.plot(curve[along], curve[_key(name)], label=name)
            axes.plot(self.designs[along][row], self.designs["power"][row], "o", color=line.get_color())
        if self._question.power:
            axes.axhline(self._question.power, color="0.6", linewidth=0.8, linestyle=":")
        by_n = along == "n"
        axes.set_title(
            f"Power for an effect of {amount(self.effect)}" if by_n else f"Power with {self.n:,} units"
        )
        axes.set(xlabel="Units in the experiment" if by_n else "Effect", ylabel="Power", ylim=(0, 1.02))
        axes.set_xlim(left=0)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, loc="lower right")
        return figure

    def _main_grid(self) -> Grid:
        return self.designs

    def _fields(self) -> dict[str, Any]:
        own = ("effect", "n", "power", "std_error", "variance", "compliance", "designs", "curve")
        return {
            **{name: getattr(self, name) for name in own},
            "sought": self._question.sought,
            "estimand": self._estimand,
            "share": self._question.share if self._estimand else None,
            "level": self._question.level,
        }

    def _body(self) -> str:
        question, effect = self._question, amount(self.effect)
        facts = [self._source, *([f"{question.share:.3g} treated"] if self._estimand else [])]
        facts += [f"compliance of {self.compliance:.3g}"] if self._estimand == "late" else []
        title = (
            f"Power for the {(self._estimand or '').upper() or 'planned design'}, in a two-sided test at "
            f"{100 * (1 - question.level):.3g}%: {', '.join(facts)}"
        )
        units, wanted = f"{self.n:,} units", f"{100 * (question.power or 0):.4g}% power"
        answer = {
            "n": f"To detect an effect of {effect} with {wanted} takes {units}",
            "effect": f"With {units}, the smallest effect detected with {wanted} is {effect}",
            "power": f"With {units}, an effect of {effect} is detected with {self.power:.1%} power",
        }[question.sought]
        sentence = f"{answer} ({self.designs['design'][-1]})."
        table = rounded_grid(self.designs, percent=("power",)).text()
        return "\n\n".join([fill(title, LINE_WIDTH), fill(sentence, LINE_WIDTH), table])


def _key(design: str) -> str:
    """A design's one word, which can name a column in Stata."""
    return design.removeprefix("as ").replace(",", "").split()[0]
