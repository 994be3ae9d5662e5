"""Tables for a paper. A result becomes an `Exhibit`, and each writer sets an exhibit in its own format."""

from __future__ import annotations

from typing import Any

from finestrat import checks
from finestrat.results.tables.choices import STYLES as STYLES


def table(results: Any, *, style: str = "markdown", **options: Any) -> str:
    """`finestrat.table`, without its files."""
    # Every estimate loads this package for its choices, and most make no table.
    from finestrat.results.tables.making import make_table

    checks.choice("style", style, STYLES)
    return str(make_table(results, **options).written(style))
