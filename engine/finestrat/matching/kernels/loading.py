"""Fetching a kernel from numba's cache quickly, and saying so when it must be compiled instead."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from numba.core.caching import FunctionCache

from finestrat.progress import announce


@cache
def announce_compilation() -> None:
    announce("Compiling the matching code. This can take half a minute; later runs reuse it.")


before_compiling: list[Callable[[], None]] = [announce_compilation]
"""The last of these is called each time that a kernel is not in the cache."""


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Numba readies its whole compiler before it loads anything, which takes half of a small match's time.

    Kernels call nothing of numba's runtime, so they load without that. On a miss the compiler readies itself.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            with self._guard_against_spurious_io_errors():
                if (found := self._load_overload(sig, target_context)) is not None:
                    return found
        except OSError:
            pass
        except AttributeError:
            # These two methods are numba's private ones, and a later numba may lack them.
            if (found := super().load_overload(sig, target_context)) is not None:
                return found
        before_compiling[-1]()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """On a full disk the kernel still runs, and the next process compiles it again."""
        with suppress(OSError):
            super().save_overload(sig, data)
