"""Installed fonts for the letters that matplotlib's own font lacks, such as Chinese, Thai or Amharic."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font


def fallback_families(text: str, families: tuple[str, ...]) -> list[str]:
    """The families to add to `families` so that every letter of `text` that can be drawn is."""
    found = (_family_for(letter, families) for letter in text if not letter.isascii())
    return [family for family in dict.fromkeys(found) if family is not None]


@cache
def _family_for(letter: str, families: tuple[str, ...]) -> str | None:
    if any(ord(letter) in _letters(_file_of(family)) for family in families):
        return None
    return next((name for name, path in _upright_fonts() if ord(letter) in _letters(path)), None)


def _file_of(family: str) -> str:
    return font_manager.findfont(font_manager.FontProperties(family=[family]))


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


def _upright_fonts() -> Iterator[tuple[str, str]]:
    yield from _regular(font_manager.fontManager.ttflist)
    yield from _regular(_newly_installed())


def _regular(fonts: Iterable[font_manager.FontEntry]) -> list[tuple[str, str]]:
    # A "last resort" font claims every letter, and draws a box for it.
    usable = [font for font in fonts if font.style == "normal" and "resort" not in font.name.lower()]
    usable.sort(key=lambda font: (font.weight not in (400, "normal"), "Mono" in font.name, font.name))
    return [(font.name, font.fname) for font in usable]


@cache
def _newly_installed() -> list[font_manager.FontEntry]:
    """matplotlib lists the fonts once, on its first run, and never sees those that are installed later."""
    listed = font_manager.fontManager.ttflist
    count = len(listed)
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in listed}):
        try:
            font_manager.fontManager.addfont(path)
        except (OSError, RuntimeError, NotImplementedError):
            continue
    return listed[count:]
