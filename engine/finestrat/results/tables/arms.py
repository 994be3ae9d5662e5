"""Tables that compare the arms: at baseline, in attrition and in take-up."""

from __future__ import annotations

from finestrat.results.saved import Fields, Labels, arm_heading, number, records
from finestrat.results.tables.exhibit import Cell, Exhibit, Heading, Row, as_cell, figure, percent
from finestrat.results.tables.settings import Settings


def arm_headings(arms: list[str], label: Labels) -> list[str]:
    """Control comes first."""
    headings = [arm_heading(arm, label) for arm in arms]
    if headings[0] == f"Arm {arms[0]}":
        return ["Control", "Treatment"] if headings[1:] == [f"Arm {arms[-1]}"] else ["Control", *headings[1:]]
    return headings


def _mean(value: object, settings: Settings, shape: str = "{}") -> Cell:
    size = abs(number(value))
    if settings.digits is None and 0 < size < 0.005:
        return Cell(shape.format(f"{number(value):.2g}"), number(value))
    return figure(
        number(value), settings.digits if settings.digits is not None else 3 * (size < 1e4), shape=shape
    )


def balance_table(fields: Fields, label: Labels, settings: Settings) -> Exhibit:
    sizes = records(fields, "arms")
    arms = [str(row["arm"]) for row in sizes]
    names = arm_headings(arms, label)
    gap = "Standardized difference"
    headings = [Heading(name, "Mean") for name in names]
    headings += [Heading(gap)] if len(arms) == 2 else [Heading(name, gap) for name in names[1:]]
    rows = []
    for line in records(fields, "balance"):
        means = [_mean(line[f"mean_{arm}"], settings) for arm in arms]
        gaps = [figure(number(line[f"std_diff_{arm}"]), 3) for arm in arms[1:]]
        name = label(line["variable"]) + (" (matched)" if line.get("matched") else "")
        rows.append(Row(name, [*means, *gaps, as_cell(int(line["n"]))]))
    counts = [as_cell(int(row["n"])) for row in sizes]
    rows.append(
        Row("Observations", [*counts, *[Cell()] * (len(arms) - 1), as_cell(int(fields["n"]))], "total")
    )
    note = (
        "Means are weighted by the design. A standardized difference is the difference from control, divided "
        "by the root of the two arms' mean variance."
    )
    return Exhibit("Variable", [*headings, Heading("N")], rows, note)


def sample_table(fields: Fields, label: Labels, settings: Settings) -> Exhibit:
    headings = [Heading("Pool", "Mean"), Heading("Sample", "Mean"), Heading("Standardized difference")]
    rows = [
        Row(
            label(line["variable"]),
            [
                *(_mean(line[key], settings) for key in ("mean_pool", "mean_sample")),
                figure(number(line["std_diff"]), 3),
                as_cell(int(line["n"])),
            ],
        )
        for line in records(fields, "sample")
    ]
    note = "The sample is weighted by its sampling rates. Differences are in the pool's standard deviations."
    return Exhibit("Variable", [*headings, Heading("N")], rows, note)


def arms_by_outcome(fields: Fields) -> dict[str, list[Fields]]:
    by_outcome: dict[str, list[Fields]] = {}
    for row in records(fields, "arms"):
        by_outcome.setdefault(row.get("outcome", fields["outcomes"][0]), []).append(row)
    return by_outcome


def attrition_table(fields: Fields, label: Labels, settings: Settings) -> Exhibit:
    by_outcome = arms_by_outcome(fields)
    first = next(iter(by_outcome.values()))
    names = arm_headings([str(row["arm"]) for row in first], label)
    rows = [
        Row(label(outcome), [percent(row["missing"] / row["n"]) for row in arms])
        for outcome, arms in by_outcome.items()
    ]
    rows.append(Row("Assigned", [as_cell(int(row["n"])) for row in first], "total"))
    note = "Each cell is the share of the arm whose outcome is missing."
    return Exhibit("Outcome", [Heading(name, "Missing") for name in names], rows, note)


def take_up_table(fields: Fields, label: Labels, settings: Settings) -> Exhibit:
    """One row for each outcome that has its own rows of data, and so its own first stage."""
    by_outcome = arms_by_outcome(fields)
    names = arm_headings([str(row["arm"]) for row in next(iter(by_outcome.values()))], label)
    digits, treated = 3 if settings.digits is None else settings.digits, len(names) - 1
    lines: dict[tuple[tuple[str, ...], ...], tuple[list[str], list[Cell], list[Cell]]] = {}
    for index, (outcome, arms) in enumerate(by_outcome.items()):
        own = slice(index * treated, (index + 1) * treated)
        above = [
            figure(number(value), digits)
            for value in (*(a["take_up"] for a in arms), *fields["first_stage"][own])
        ]
        below = [
            figure(number(error), digits, shape="({})") for error in fields["first_stage_std_error"][own]
        ]
        key = tuple(tuple(cell.text for cell in cells) for cells in (above, below))
        lines.setdefault(key, ([], above, [Cell()] * len(names) + below))[0].append(label(outcome))
    rows = []
    for outcomes, above, below in lines.values():
        more = f" and {len(outcomes) - 1} more" * (len(outcomes) > 1)
        rows += [Row("Take-up" if len(lines) == 1 else outcomes[0] + more, above), Row("", below, "detail")]
    headings = [Heading(name, "Mean take-up") for name in names]
    headings += [Heading("First stage")] if treated == 1 else [Heading(n, "First stage") for n in names[1:]]
    note = "The first stage is the effect of assignment on take-up, with its standard error in parentheses."
    return Exhibit("" if len(lines) == 1 else "Among those with", headings, rows, note)
