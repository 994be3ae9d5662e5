"""The options that settle how a file is read."""

from __future__ import annotations

from typing import NamedTuple

from finestrat import checks

DECIMAL_MARKS = {"point": ".", "comma": ","}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}


class ReadOptions(NamedTuple):
    sheet: str | None = None
    header_row: int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    """The mark itself."""
    encoding: str | None = None
    text_columns: tuple[str, ...] = ()


def checked_options(
    sheet: object,
    header_row: object,
    delimiter: object,
    decimal: object,
    encoding: object,
    text_columns: checks.Names,
) -> ReadOptions:
    return ReadOptions(
        None if sheet is None else str(sheet),
        None if header_row is None else checks.integer("header_row", header_row, 1),
        None if delimiter is None else _delimiter(delimiter),
        None if decimal is None else _decimal(decimal),
        None if encoding is None else _encoding(encoding),
        checks.names("text_columns", text_columns),
    )


def _delimiter(given: object) -> str:
    mark = _DELIMITER_NAMES.get(str(given).lower(), str(given))
    if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0.-':
        raise checks.bad_option(f"delimiter is {given!r}; give one character such as ; or the word tab.")
    return mark


def _decimal(given: object) -> str:
    if given in (".", ","):
        return str(given)
    return DECIMAL_MARKS[checks.choice("decimal", given, tuple(DECIMAL_MARKS))]


def _encoding(given: object) -> str:
    try:
        "a".encode(str(given))
    except (LookupError, ValueError):
        raise checks.bad_option(
            f"encoding is {given!r}, which is not known. Usual ones are utf-8, cp1252 (Western European), "
            "cp1251 (Cyrillic), cp1256 (Arabic), gbk and shift_jis."
        ) from None
    return str(given)
