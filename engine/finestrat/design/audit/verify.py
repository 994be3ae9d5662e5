"""Checks saved data against its audit record.

Nothing is matched again. The arms are redrawn from the saved groups and the seed, so a record stays good
when a later release finds tighter groups.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple, NoReturn

import numpy as np

from finestrat import checks
from finestrat import design_columns as fs
from finestrat.data import Categories, Columns, Data, Floats, Mask, as_columns, categorize
from finestrat.design import stages
from finestrat.design.audit import record as audit
from finestrat.design.baseline.labels import canonical
from finestrat.design.baseline.units import Units, one_column, read_units
from finestrat.design.draw import stream
from finestrat.design.draw.randomization import Randomization, Stage
from finestrat.design.draw.shares import share_text
from finestrat.errors import InputError
from finestrat.results import Grid, Notes, Result

_COLUMNS = {"assign": (fs.ARM, fs.GROUP), "sample": (fs.SAMPLED, stages.SAMPLE_GROUP)}
_DAMAGED = "The audit record is damaged or has been edited. Use the record as it was written."


class _Record(NamedTuple):
    seed: int
    version: str
    rows: int
    id: str | None
    cluster: str | None
    inputs: dict[str, tuple[str, str]]
    design: dict[str, str]
    input_hash: str
    randomization: Randomization
    """Without its units' groups, which the data holds."""
    source: Mapping[str, Any]


class Verification(Result):
    """A check that passed. One that fails raises `InputError` with the code "verification_failed"."""

    verified = True

    def __init__(self, record: _Record, units: Units, checked: Mapping[str, str], notes: Notes) -> None:
        super().__init__(notes)
        self.seed, self.audit = record.seed, dict(record.source)
        self._record, self._units, self._checked = record, units, checked

    def plot(self) -> NoReturn:
        raise checks.bad_option("verify draws nothing. Leave plot out.")

    def _main_grid(self) -> Grid:
        return Grid({"column": list(self._checked), "result": list(self._checked.values())})

    def _fields(self) -> dict[str, Any]:
        clusters = self._units.count if self._units.cluster else None
        counts = {"n": len(self._units.rows), "n_clusters": clusters}
        return {"verified": 1, "seed": self.seed, **counts, "checked": self._main_grid()}

    def _limits(self) -> str:
        """What a reader might take a pass to show, and it does not."""
        record, lines = self._record, ""
        if not (record.id or record.cluster):
            lines += "The draw had no id, so this does not show whose row each is.\n"
        if fs.SAMPLED in record.inputs and record.randomization.stage == "assign":
            lines += "To check the sampling too, run sample with verify and its own record.\n"
        return lines

    def _body(self) -> str:
        return (
            f"Verified: seed {self.seed} gives this draw for all "
            f"{checks.counted(self._units.count, self._units.noun)}.\n"
            f"The record was written by finestrat {self._record.version}.\n{self._limits()}\n"
            f"{self._main_grid().text()}"
        ) + ("\n" if self._notes else "")


def _fail(message: str) -> NoReturn:
    raise InputError(f"VERIFICATION FAILED. {message}", "verification_failed")


def verify_draw(
    data: Data, stage: Stage, given: object, *, id: str | None = None, seed: int | None = None
) -> Verification:
    """Check the data against the record that `stage` made. A mismatch raises `InputError`.

    `id` names the id column if it has been renamed since. A `seed` must be the record's.
    """
    table, notes = as_columns(data), Notes()
    record = _read_record(given, stage)
    if seed is not None and stream.chosen_seed(seed) != record.seed:
        _fail(f"seed is {stream.chosen_seed(seed)}, but the record says that the draw used {record.seed}.")
    drawn_column, group_column = _COLUMNS[stage]
    id = record.id and (one_column(table, id, "id") or record.id)
    renamed = {record.id: id} if record.id and id else {}
    required = [drawn_column, group_column, *([id] if id else []), *([fs.CLUSTER] if record.cluster else [])]
    if absent := [name for name in required if name not in table.names]:
        hint = " If the id has been renamed, give its new name as id." if id in absent else ""
        hint += table.merge_hint(absent[0])
        _fail(f"The data lacks {checks.listed(absent)}, without which the draw cannot be repeated.{hint}")
    rows = table.categories(drawn_column).codes >= 0
    if (extra := int((~rows).sum())) and not stages.holds(table, fs.SAMPLED):
        notes.add(
            f"{drawn_column} is missing in {checks.counted(extra, 'row')}, which the draw did not cover."
        )
    unique_id = None if record.id == record.cluster else id
    if unique_id:
        rows = _without_copies(table, rows, unique_id, [*record.design, *record.inputs], notes)
    if rows.sum() != record.rows:
        cause = "Rows were added, or its blanks filled in" if rows.sum() > record.rows else "Rows were lost"
        _fail(
            f"The record covers {checks.counted(record.rows, 'row')}, but {int(rows.sum()):,} have a value "
            f"of {drawn_column}. {cause}, or the record belongs to another file."
        )
    try:
        units = read_units(table, rows, unique_id, fs.CLUSTER if record.cluster else None)
        _check_draw(units, record, drawn_column, group_column)
        checked = {drawn_column: "redrawn"} | _check_design(units, record, drawn_column, notes)
        checked |= _check_inputs(units, record, renamed, notes)
    except InputError as refusal:
        if refusal.code == "verification_failed":
            raise
        _fail(str(refusal))
    notes.raise_warnings()
    return Verification(record, units, checked, notes)


def _read_record(given: object, stage: Stage) -> _Record:
    record: Any = given.get("audit", given) if isinstance(given, Mapping) else given
    if not isinstance(record, Mapping) or "design_hash" not in record:
        raise checks.bad_option(
            f"verify takes the audit record that {stage} made: a result's audit, or its .audit.json file."
        )
    written_as = record.get("format")
    if not isinstance(written_as, int | float) or not 1 <= written_as < 1000:
        _fail(_DAMAGED)
    if written_as != audit.FORMAT:
        raise checks.bad_option(
            f"verify: the record has format {record.get('format')}, which finestrat {record.get('version')} "
            f"wrote. This release reads format {audit.FORMAT}; upgrade finestrat."
        )
    if record.get("command") != stage:
        command = record.get("command")
        if command not in ("match", *_COLUMNS):
            _fail(_DAMAGED)
        advice = "It drew nothing to verify." if command == "match" else f"Verify it with {command}."
        raise checks.bad_option(f"verify: the record is from {command}, not from {stage}. {advice}")
    try:
        draw, options = record["draw"], record["options"]
        ratios, runs = np.array(draw["tickets"], dtype=np.intp), np.array(draw["runs"], dtype=np.intp)
        rows, design = checks.integer("rows", record["rows"], 1), dict(record["design"])
        sound = (ratios >= 0).all() and (ratios.sum(axis=1) > 0).all() and (runs >= 0).all()
        sound = sound and runs[:, 0].sum() <= rows and runs[:, 1].max() < len(ratios)
        sound = sound and all(isinstance(options[name], str | None) for name in ("id", "cluster"))
        sound = sound and _options_fit(record, stage)
        if not sound or audit.design_hash(design) != record["design_hash"]:
            raise ValueError
        allocation = np.repeat(runs[:, 1], runs[:, 0])
        return _Record(
            checks.integer("seed", record["seed"], -(2**63)),
            str(record["version"]),
            rows,
            options["id"],
            options["cluster"],
            {name: (entry["read_as"], entry["hash"]) for name, entry in record["inputs"].items()},
            design,
            record["input_hash"],
            Randomization(stage, np.empty(0, dtype=np.intp), allocation, ratios, bool(draw["coin_flips"])),
            record,
        )
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        _fail(_DAMAGED)


def _options_fit(record: Mapping[str, Any], stage: Stage) -> bool:
    """Whether the options that a reader sees are those of the draw and the columns that are checked."""
    options, inputs, draw = record["options"], record["inputs"], record["draw"]
    matched = [name if name in inputs else name.removeprefix("i.") for name in options["match_on"]]
    used = {options["id"], options["cluster"], *options["strata"], *matched} - {None}
    share = options["share" if stage == "assign" else "rate"]
    if share in inputs:
        used.add(share)
    elif share is not None and [share] != [share_text(list(map(int, row))) for row in draw["tickets"]]:
        return False
    same_columns = used <= set(inputs) <= used | {fs.SAMPLED, fs.RATE}
    return same_columns and (options["scheme"] == "srs") == bool(draw["coin_flips"])


def _without_copies(table: Columns, rows: Mask, id: str, names: list[str], notes: Notes) -> Mask:
    """One row for each id, as long as a merge with several waves has only copied the rest."""
    ids = table.categories(id)
    positions = np.flatnonzero(rows & (ids.codes >= 0))
    if np.bincount(ids.codes[positions]).max(initial=0) <= 1:
        return rows
    _, first, members = np.unique(ids.codes[positions], return_index=True, return_inverse=True)
    originals = positions[first][members]
    for name in names:
        codes = table.categories(name).codes if name in table.names else ids.codes
        if (differs := codes[positions] != codes[originals]).any():
            shown = ids.shown(ids.codes[positions[differs.argmax()]])
            _fail(f"The rows where {id} is {shown} differ in {name}.")
    kept = rows.copy()
    kept[positions[positions != originals]] = False
    notes.warn(
        "repeated_ids",
        f"{id} repeats in {checks.counted(len(positions) - len(first), 'row')}. They agree on the design, so "
        "each unit is checked once.",
    )
    return kept


def _order_hint(record: _Record) -> str:
    return (
        ""
        if record.id or record.cluster
        else " The draw had no id, so the rows must be in their first order."
    )


def _check_draw(units: Units, record: _Record, drawn_column: str, group_column: str) -> None:
    table = units.table
    groups = categorize(units.constant(table.numbers(group_column), group_column))
    if groups.n_levels != len(record.randomization.allocation) or (groups.codes < 0).any():
        _fail(f"{group_column} has changed: it no longer holds the groups that were drawn from.")
    redrawn = record.randomization._replace(group=groups.codes).draw(record.seed)[units.of_row]
    saved = table.numbers(drawn_column)[units.rows]
    if (differs := saved != redrawn).any():
        place = int(differs.argmax())
        where = table.row_name(int(units.rows[place]))
        if key := units.cluster or units.id:
            where += f" ({key} {units.name(units.of_row[place])})"
        _fail(
            f"Seed {record.seed} does not give {drawn_column} in {int(differs.sum()):,} of "
            f"{checks.counted(len(saved), 'row')}. In {where} it is {saved[place]:g}, and the draw gives "
            f"{redrawn[place]}.{_order_hint(record)}"
        )


def _check_design(units: Units, record: _Record, drawn_column: str, notes: Notes) -> dict[str, str]:
    table = units.table
    present = [name for name in record.design if name in table.names]
    changed = [
        name
        for name in present
        if audit.column_hash(units, table.numbers(name)[units.rows]) != record.design[name]
    ]
    if drawn_column == fs.ARM:
        # The estimators would act on these, in any letter case.
        unwritten = {fs.TAU, fs.POOL, fs.CLUSTER, fs.RATE} - {*record.design, *record.inputs}
        added = [name for name in table.names if name.strip().casefold() in unwritten]
        changed += [name for name in added if stages.holds(table, name)]
    if changed:
        _fail(f"The draw is as recorded, but {checks.listed(changed)} changed since.{_order_hint(record)}")
    _warn_absent([name for name in record.design if name not in present], notes)
    return {
        name: "unchanged" if name in present else "absent" for name in record.design if name != drawn_column
    }


def _check_inputs(units: Units, record: _Record, renamed: Mapping[str, str], notes: Notes) -> dict[str, str]:
    found: dict[str, Floats | Categories] = {}
    for name, (read_as, expected) in record.inputs.items():
        column = renamed.get(name, name)
        if column in units.table.names:
            readings = _readings(units, column, read_as)
            fitting = [values for values in readings if audit.column_hash(units, values) == expected]
            if not fitting:
                _fail(
                    f"The draw is as recorded, but {column}, which the design was built on, has changed "
                    "since. Rounding in an export counts as a change. To check the draw alone, drop that "
                    f"column.{_order_hint(record)}"
                )
            found[name] = fitting[0]
    _warn_absent([name for name in record.inputs if name not in found], notes)
    if len(found) == len(record.inputs) and audit.input_hash(units, found) != record.input_hash:
        notes.add("The inputs agree to 7 digits but not to 16, as after an export or storage as floats.")
    return {
        name: "unchanged" if name in found else "absent"
        for name in record.inputs
        if name not in record.design
    }


def _readings(units: Units, name: str, read_as: str) -> list[Floats | Categories]:
    if read_as == "numbers":
        return [units.table.numbers(name)[units.rows]]
    readings: list[Floats | Categories] = [units.labels(name)]
    found = units.table.categories(name).take(units.rows)
    if found.labels:
        # A factor becomes numbers with value labels in a .dta file.
        texts = categorize(np.array([found.labels.get(level, "") for level in found.levels], dtype=object))
        readings.append(canonical(Categories(np.append(texts.codes, -1)[found.codes], texts.levels)))
    return readings


def _warn_absent(names: list[str], notes: Notes) -> None:
    if names:
        notes.warn("not_checked", f"The data lacks {checks.listed(names)}, which could not be checked.")
