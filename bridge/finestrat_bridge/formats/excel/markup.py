"""Cells in SpreadsheetML (ECMA-376). openpyxl would round doubles to 16 digits and take =A1 for a formula."""

from __future__ import annotations

import re

import numpy as np

from finestrat.errors import InputError
from finestrat_bridge.formats.column import Column, are_days
from finestrat_bridge.formats.text.writer import number_texts

MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
DIGITS = 15
"""Excel rounds a number to this many digits."""

_LONGEST_TEXT = 32_767
_DAY_ZERO = np.datetime64("1899-12-30")
# Excel believes in 29 February 1900, and has no dates before that year.
_FIRST_TRUE_DAY = np.datetime64("1900-03-01")
DATE_STYLE, TIME_STYLE = 1, 2

_UNWRITABLE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"})


def escaped(text: str) -> str:
    return _UNWRITABLE.sub(lambda found: f"_x{ord(found.group()):04X}_", text).translate(_ENTITIES)


def letters_of(place: int) -> str:
    """A for 0, Z for 25, AA for 26."""
    return (letters_of(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def place_of(letters: str) -> int:
    return sum(26**power * (ord(letter) - ord("A") + 1) for power, letter in enumerate(reversed(letters))) - 1


def text_cell(text: str) -> str:
    """What follows a cell's address. An inline string is never a formula or a number, whatever it holds."""
    return f' t="inlineStr"><is><t xml:space="preserve">{escaped(text)}</t></is></c>' if text else "/>"


def cells(column: Column) -> list[str]:
    """For each row, what follows the cell's address."""
    column = column.with_calendar_dates()
    values = column.values
    if column.is_text:
        texts = column.texts()
        if max(map(len, texts), default=0) > _LONGEST_TEXT:
            raise InputError(
                f"{column.name} holds a text of over {_LONGEST_TEXT:,} characters, which Excel cannot store. "
                "Write a .csv or .dta file."
            )
        return list(map(text_cell, texts))
    if values.dtype.kind == "M":
        return _dates(column)
    absent = column.absent()
    texts = number_texts(column)
    if values.dtype.kind == "b":
        return [
            "/>" if gap else f' t="b"><v>{value:d}</v></c>'
            for value, gap in zip(values.tolist(), absent, strict=True)
        ]
    doubles = column.doubles()
    present = doubles[~absent]
    if (present == np.trunc(present)).all() and 10**DIGITS <= np.abs(present).max(initial=0) <= 2**64:
        return list(map(text_cell, texts))
    finite = np.isfinite(doubles).tolist()
    return [
        f"><v>{text}</v></c>" if number else text_cell(text)
        for text, number in zip(texts, finite, strict=True)
    ]


def _dates(column: Column) -> list[str]:
    dates = column.values
    whole_days = are_days(dates)
    days = ((dates.astype("M8[us]") - _DAY_ZERO) / np.timedelta64(1, "D")).tolist()
    made = [f' s="{DATE_STYLE if whole_days else TIME_STYLE}"><v>{day!r}</v></c>' for day in days]
    for row in np.flatnonzero(~(dates >= _FIRST_TRUE_DAY)).tolist():
        shown = str(dates[row].astype("M8[D]") if whole_days else dates[row]).replace("T", " ")
        made[row] = text_cell("" if np.isnat(dates[row]) else shown)
    return made
