"""The words that stand for missing values and for yes and no."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from finestrat.data import Floats
from finestrat_bridge.formats.column import MISSING_NAMES

MISSING_SIGNS = {
    **dict.fromkeys(("", "#N/A", "#NV", "#N/D", "#N/B", "#NULL!", "<NA>"), 1),
    **{name: code for code, name in enumerate(MISSING_NAMES) if code},
}
"""With their missing codes. Nobody would call a category by one of these."""

MISSING_WORDS = frozenset({"NA", "N/A", "n/a", "NaN", "nan", "NULL", "null"})
"""A category might be called by one of these. Nan, a province, and Na, sodium, are not among them."""

MISSING_AMONG_NUMBERS = frozenset(
    spelling
    for word in ("NaN", "-nan", "na", "n/a", "n.a.", "null", "#n/a")
    for spelling in (word, word.lower(), word.upper(), word.title())
)

MOST_SPELLINGS = 100
"""A column with more distinct cells is no column of yes and no."""

TICK_BOX = ("unchecked", "checked")
"""How REDCap exports a tick box."""

# No, then yes. A spreadsheet writes TRUE and FALSE in its user's language.
_PAIRS = (
    *(("no", "yes"), ("false", "true"), ("falsch", "wahr"), ("faux", "vrai")),
    *(("falso", "verdadero"), ("falso", "verdadeiro"), ("non", "oui"), ("nein", "ja"), ("no", "sí")),
    *(("n", "y"), ("f", "t"), TICK_BOX),
)


def binary(texts: Sequence[str], counts: Sequence[int]) -> Floats | None:
    """0, 1 or NaN for each text, if most cells hold one pair of words for no and yes."""
    folded = [text.casefold() for text in texts]
    best, most = None, sum(counts) / 2
    for pair in _PAIRS:
        held = sum(count for word, count in zip(folded, counts, strict=True) if word in pair)
        # A lone letter proves little: F may be female, N north and T treated.
        if held > most and (len(pair[0]) > 1 or set(folded) == set(pair)):
            best, most = pair, held
    if best is None:
        return None
    return np.array([best.index(word) if word in best else np.nan for word in folded], dtype=np.float64)
