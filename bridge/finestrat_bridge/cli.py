"""The `finestrat` program. Exit status 0 is a result and 2 a refusal of the input."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Sequence

from finestrat.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows writes to a pipe or a file in its code page, which lacks most of the world's letters.
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")
    try:
        if len(words) == 3 and words[0] == "run" and not any(word.startswith("-") for word in words):
            # Stata starts the engine for every call, so this path builds no parser.
            from finestrat_bridge.protocol.transports import run

            return run(words[1], words[2])
        from finestrat_bridge.shell import run_shell

        try:
            return run_shell(words)
        finally:
            sys.stdout.flush()
    except InputError as refusal:
        print(f"finestrat: {refusal}", file=sys.stderr)
        return 2
    except MemoryError:
        print("finestrat: out of memory. Try fewer rows or columns.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except OSError as cause:
        if cause.errno not in (
            errno.EPIPE,
            errno.ENOSPC,
            errno.EFBIG,
            getattr(errno, "EDQUOT", errno.ENOSPC),
        ):
            raise
        # Python would try again to print what is left as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        if cause.errno != errno.EPIPE:
            print(
                f"finestrat: cannot write {cause.filename or 'the output'}: {cause.strerror}.",
                file=sys.stderr,
            )
        return 1
