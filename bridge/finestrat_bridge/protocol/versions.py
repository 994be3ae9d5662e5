"""Which clients the engine serves."""

from __future__ import annotations

import re

from finestrat import __version__


def release(version: str) -> tuple[int, ...]:
    """The leading numbers of a version: (1, 2, 0) for 1.2.0rc1, and () for what is no version."""
    found = re.match(r"\d{1,9}(\.\d{1,9})*", version, re.ASCII)
    return tuple(map(int, found[0].split("."))) if found else ()


def is_served(client: str) -> bool:
    """An earlier client asks only for what the engine has. A later one may need results that it lacks."""
    return () < release(client) <= release(__version__)
