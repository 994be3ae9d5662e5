"""The report as HTML. The template escapes everything, so that users' text stays text."""

from __future__ import annotations

import base64
import io
from itertools import count
from pathlib import Path
from typing import Any

from finestrat import __version__
from finestrat.results.balance import Balance
from finestrat.results.tables.making import make_table
from finestrat_bridge.report.commands import DATA, commands
from finestrat_bridge.report.flow import flow
from finestrat_bridge.report.methods import methods
from finestrat_bridge.report.sections import Contents, Item


def render(contents: Contents, title: str | None) -> str:
    from jinja2 import Environment

    from finestrat.results.tables.writers import html

    numbers, effects = count(1), contents.effects

    def shown(item: Item) -> dict[str, Any]:
        number = next(numbers)
        return {
            "caption": f"Table {number}. {item.caption}",
            "table": html.unstyled(make_table(item.call.fields, **item.shape).exhibit),
            "picture": _picture(item, contents) if item.pictured else None,
            "commands": commands(item, f"table{number}.tex"),
        }

    calls = [item.call for section in contents.sections for item in section.items]
    paragraph, references = methods(effects, calls, contents.label)
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    return (
        Environment(autoescape=True, trim_blocks=True)
        .from_string(template)
        .render(
            title=title or "Report on a trial",
            version=__version__,
            table_style=html.STYLE,
            fields=effects.fields,
            label=contents.label,
            flow=flow(contents.data, effects.fields, contents.label),
            warnings=[note.message.replace("`", "") for note in contents.notes if note.code],
            notes=[note.message.replace("`", "") for note in contents.notes if not note.code],
            sections=[(heading, text, list(map(shown, items))) for heading, text, items in contents.sections],
            methods=paragraph,
            references=references,
            data=DATA,
        )
    )


def _picture(item: Item, contents: Contents) -> str:
    """As an image of its own, in which nothing can run. The same result gives the same bytes."""
    from matplotlib import rc_context

    from finestrat.results.plots.balance import plot_balance
    from finestrat.results.plots.effects import plot_effects

    fields, label, picture = item.call.fields, contents.labels_of(item.call), io.BytesIO()
    if isinstance(item.call.result, Balance):
        names = {name: label(name) for name in fields["balance"]["variable"]}
        figure = plot_balance(item.call.result.balance, None, names)
    else:
        figure = plot_effects(fields, label)
    with rc_context({"svg.hashsalt": "finestrat"}):
        figure.savefig(picture, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(picture.getvalue()).decode()
