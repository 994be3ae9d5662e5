"""Command table: tables for a paper, and the report."""

from __future__ import annotations

from finestrat.results.tables.choices import STYLES
from finestrat_bridge.commands import table_shape
from finestrat_bridge.commands.spec import Command, Option, Stored

TABLE = Command(
    "table",
    "finestrat_bridge.saved_results:table",
    "report",
    "Table of one or more results, for LaTeX, Word, Excel, HTML or Markdown",
    "Sets estimates side by side, with their standard errors, the control mean, the number of observations "
    "and a note on the design. Subgroups make panels. A result of balance makes a balance table.",
    (
        Option(
            "results",
            "results",
            "One or more results, or the .json files that they were saved in.",
            required=True,
            positional=True,
        ),
        Option("names", "texts", "A heading for each result."),
        *table_shape.OPTIONS,
        Option("style", "choice", "The form to print in, when no file is written.", choices=STYLES),
        Option("out", "output_file", f"Write the table to this {table_shape.ENDINGS} file."),
        Option("replace", "flag", "Replace the file even if it looks like data.", False),
    ),
    (
        Stored("source", "text", "the table as text, in Markdown unless another style was asked for"),
        Stored("path", "text", "the file that was written"),
        Stored("figures", "table", "the figures behind the table, in full precision"),
    ),
    (),
    data="none",
)

COMMANDS = (TABLE,)
