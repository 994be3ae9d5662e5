"""One column of typed cells, read as labels: strata, arms, clusters or ids."""

from __future__ import annotations

import unicodedata

import numpy as np

from finestrat import checks
from finestrat.data import Categories, Mask, categorize
from finestrat.errors import InputError
from finestrat_bridge.formats.column import are_whole, objects
from finestrat_bridge.formats.lookalikes import note_lookalikes
from finestrat_bridge.formats.text import notation, words
from finestrat_bridge.formats.text.cells import Cells

# Words in a column of numbers are slips while they are this rare; beyond it the column is a mixture.
_SLIP_SHARE = 0.05
# From here up, a spreadsheet shows and exports a number with an exponent.
_SHORTENED_FROM = 1e11


def categories(cells: Cells) -> Categories:
    found = None if cells.setting.is_text else _numeric_levels(cells)
    if found is None:
        texts = objects(unicodedata.normalize("NFC", text) for text in cells.texts)
        found = categorize(texts, _missing_among_words(cells))
        note_lookalikes(cells.name, found.levels.tolist(), cells.notes)
    else:
        _note_missing(cells, cells.maybe_missing)
    return found._replace(codes=found.codes[cells.content.codes])


def look_like_ids(cells: Cells) -> bool:
    return notation.look_like_ids(cells.chosen(cells.present & ~cells.strays))


def check_mixture(cells: Cells, *, refuse_slips: bool) -> None:
    """Numbers with words among them become text, but never in silence."""
    if cells.is_categorical() or look_like_ids(cells):
        return
    strays, filled = cells.count(cells.strays), cells.count(cells.present)
    if refuse_slips and strays <= max(1, _SLIP_SHARE * filled) and 2 * strays < filled:
        raise cells.stray_error(may_be_text=True)
    if cells.yes_no is None:
        text, where = cells.first(cells.strays)
        cells.notes.warn("kept_as_text", f"{cells.name} was read as text, as {where} holds {text!r}.")


def _merges_cells(cells: Cells, found: Categories) -> bool:
    return len(set(cells.chosen(found.codes >= 0))) > found.n_levels


def _numeric_levels(cells: Cells) -> Categories | None:
    """Numbers sort as they would from a file with types, but serve only if they keep every id apart."""
    if cells.strays.any():
        # Few numbers, each in many rows, are codes of arms or strata. Among ids, 1002b is no slip.
        check_mixture(cells, refuse_slips=2 * cells.present.sum() <= cells.count(cells.present) + 2)
        return None
    if cells.yes_no is not None:
        if cells.chosen(cells.present)[0].casefold() in words.TICK_BOX:
            # As strata these keep the order of their text, on which stored draws rest.
            return None
        spellings = sorted(zip(cells.chosen(cells.present), cells.yes_no[cells.present], strict=True))
        return categorize(cells.yes_no)._replace(labels={int(value): text for text, value in spellings})
    if look_like_ids(cells):
        return _long_integer_levels(cells)
    try:
        found = categorize(cells.values())
    except InputError:
        # As labels, 1,234 and 12% need no value.
        return None
    if not are_whole(found.levels) and _merges_cells(cells, found):
        cells.notes.add(f"{cells.name} was read as typed, so 1.1 and 1.10 would be different values.")
        return None
    if found.n_levels and found.levels[-1] >= _SHORTENED_FROM and any("E+" in text for text in cells.texts):
        cells.notes.add(
            f"{cells.name} holds long numbers with an exponent, such as 1.23457E+15. If they are ids, a "
            "spreadsheet has dropped their last digits: export them again as text."
        )
    return found


def _long_integer_levels(cells: Cells) -> Categories | None:
    texts = cells.chosen(cells.present)
    if not all(len(text) < 20 and text.isascii() and text.isdigit() for text in texts):
        return None
    if any(str(int(text)) != text or int(text) >= 2**63 for text in texts):
        return None
    values = np.zeros(len(cells.texts), dtype=np.int64)
    values[cells.present] = list(map(int, texts))
    return categorize(values, ~cells.present)


def _missing_among_words(cells: Cells) -> Mask:
    """NA is missing, unless it is in quotes or stands among codes such as EU and KE."""
    unsure = cells.mask(words.MISSING_WORDS.__contains__) & cells.maybe_missing
    if cells.setting.is_text or not unsure.any():
        return cells.missing > 0
    quoted = np.array(cells.content.quoted or [False] * len(cells.texts))
    others = cells.chosen(cells.present)
    kept = unsure & quoted
    are_codes = all(len(text) == 2 and text.isalpha() and text.isupper() for text in others)
    # R puts quotes around every text, so there a bare NA is missing even among codes.
    if others and are_codes and not quoted[cells.present].any():
        kept |= unsure & cells.mask("NA".__eq__)
    if kept.any():
        cells.notes.add(
            f"In {cells.name}, {_listed(cells, kept)} was read as a value. If it means missing, add it to "
            "missing_values."
        )
    _note_missing(cells, unsure & ~kept)
    missing: Mask = (cells.missing > 0) | (unsure & ~kept)
    return missing


def _note_missing(cells: Cells, which: Mask) -> None:
    if which.any():
        cells.notes.add(
            f"In {cells.name}, {_listed(cells, which)} was read as missing in "
            f"{checks.counted(cells.count(which), 'row')}. If it is a name, add {cells.name} to text_columns."
        )


def _listed(cells: Cells, which: Mask) -> str:
    return checks.listed(sorted({f'"{text}"' for text in cells.chosen(which)}), "or")
