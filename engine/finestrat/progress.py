"""What the user sees of a long run, in a terminal, a notebook or a client such as R."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from typing import Any, Literal

SILENT_SECONDS = 2.0
_LAYOUT = "{desc} {percentage:3.0f}%|{bar}| {remaining} to go"

Client = Callable[[Literal["notice", "progress"], str], None]
"""Takes a whole sentence, or a piece of a bar that redraws itself by carriage returns."""

# Not a context variable, since kernels are compiled on other threads.
_clients: list[Client] = []


@contextmanager
def shown_by(client: Client) -> Iterator[None]:
    _clients.append(client)
    try:
        yield
    finally:
        _clients.pop()


def announce(sentence: str) -> None:
    """Say why the user is about to wait."""
    if _clients:
        _clients[-1]("notice", sentence)
    elif sys.stderr is not None:
        from tqdm import tqdm

        tqdm.write(sentence, sys.stderr)


@contextmanager
def progress_bar(activity: str, *, quiet: bool = False) -> Iterator[Callable[[float], None]]:
    """A function that takes the share of the work that is done. A short run shows and imports nothing."""
    screen = None if quiet else _screen()
    started, bar = time.monotonic(), None

    def report(done: float) -> None:
        nonlocal bar
        if bar is not None:
            bar.update(max(min(done, 1.0) - bar.n, 0))
        elif screen and done < 1 and time.monotonic() - started >= SILENT_SECONDS:
            from tqdm import tqdm

            settings = {"total": 1.0, "leave": False, "miniters": 0, "bar_format": _LAYOUT}
            bar = closing.enter_context(tqdm(desc=activity, initial=done, **settings, **screen))

    with ExitStack() as closing:
        yield report


def _screen() -> dict[str, Any] | None:
    """Where tqdm should draw, or None if nobody is watching."""
    if _clients:
        client = _clients[-1]
        file = SimpleNamespace(write=lambda text: text and client("progress", text), flush=lambda: None)
        return {"file": file, "ncols": 70}
    watched = getattr(sys.stderr, "isatty", bool)() or "ipykernel" in sys.modules
    return {"file": sys.stderr} if watched else None
