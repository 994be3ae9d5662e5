"""The files that a command writes from its result: data with its audit record, a plot, a table."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping
from typing import Any

from finestrat import checks
from finestrat import design_columns as fs
from finestrat.errors import InputError
from finestrat.results import Notes
from finestrat.results.tables.choices import STYLE_OF_ENDING
from finestrat_bridge.formats import atomic, read

_ENDINGS = {
    "plot": (".png", ".svg", ".pdf"),
    "table": tuple(STYLE_OF_ENDING),
    "audit": (".json",),
    "report": (".html", ".htm"),
}
_MOST_ROWS_OF_A_TABLE = 300


def _ending(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def check_paths(files: Mapping[str, str], replace: bool) -> None:
    """Refuse before the work is done, and before any one of the files is written.

    Pictures and tables are overwritten freely, since asking for `replace` would also permit a new draw.
    """
    for option, path in files.items():
        if option in _ENDINGS and _ending(path) not in _ENDINGS[option]:
            raise checks.bad_option(f"{option}: {path} must end in {checks.listed(_ENDINGS[option], 'or')}.")
        if option == "out":
            _check_out(path, replace)
            continue
        atomic.check_target(path, replace=True)
        if option == "table" and _ending(path) in (".csv", ".xlsx") and os.path.exists(path):
            _check_not_data(path, replace)


def _check_not_data(path: str, replace: bool) -> None:
    try:
        old = read(path)
    except InputError:
        return
    if {fs.ARM, fs.SAMPLED}.intersection(old.names):
        raise checks.bad_option(f"table: {path} is the data of a design. Give the table its own file.")
    if old.n_rows > _MOST_ROWS_OF_A_TABLE and not replace:
        raise InputError(
            f"table: {path} exists, and with {old.n_rows:,} rows it looks like data. Choose another name.",
            "exists",
        )


def _check_out(path: str, replace: bool) -> None:
    from finestrat_bridge.formats.records import repair

    repair(path, Notes())
    atomic.check_target(path, replace=replace)


def write_all(
    result: Any, files: Mapping[str, str], replace: bool, shape: Mapping[str, Any], source: str | None
) -> None:
    """`shape` has the options of the table, and `source` is the data's file."""
    drawn = {}
    if "plot" in files:
        picture = io.BytesIO()
        result.plot().savefig(picture, format=_ending(files["plot"])[1:], dpi=200)
        drawn[files["plot"]] = picture.getvalue()
    if "table" in files:
        from finestrat.results.tables.making import make_table

        drawn[files["table"]] = make_table(result, **shape).file_content(files["table"])
    if "audit" in files:
        from finestrat_bridge.formats.records import alone

        notes, audit = Notes(), result.audit
        if "earlier" in audit and hasattr(result, "data"):
            from finestrat_bridge.formats.batches import with_earlier_records

            audit = with_earlier_records(audit, result._units.table, [files["audit"]], notes)
        drawn |= alone(files["audit"], audit, replace=replace, notes=notes)
        result._notes += tuple(notes)
    if "out" in files:
        from finestrat_bridge.formats.writing import save

        result._notes += tuple(
            save(result, os.path.expanduser(files["out"]), replace=replace, source=source)[1]
        )
    for path, content in drawn.items():
        atomic.write_bytes(path, content, replace=True)
