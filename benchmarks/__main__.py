"""`python -m benchmarks [NAME ...]` prints each benchmark as a Markdown table, and fails on a miss."""

from __future__ import annotations

import sys
from importlib import import_module

from benchmarks.harness import Figure, as_installed

BENCHMARKS = ("estimation", "analysis", "release", "files", "matching", "r_calls")


def row(figure: Figure) -> str:
    limits = (("≥", figure.at_least), ("≤", figure.at_most))
    target = ", ".join(f"{sign} {limit:g}" for sign, limit in limits if limit is not None)
    verdict = "**miss**" if figure.missed else "met" if target else ""
    value = f"{figure.value:,.0f}" if abs(figure.value) >= 100 else f"{figure.value:.3g}"
    return f"| {figure.what} | {value} | {target} | {verdict} | {figure.detail} |"


def main(names: list[str]) -> int:
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"The benchmarks are {', '.join(BENCHMARKS)}.")
    missed = False
    for name in names or BENCHMARKS:
        print(f"\n## {name}\n\n| Figure | Value | Target | | Measured |\n|---|--:|---|---|---|", flush=True)
        for figure in import_module(f"benchmarks.{name}").run():
            print(row(figure), flush=True)
            missed |= figure.missed
    return int(missed)


if __name__ == "__main__":
    with as_installed():
        sys.exit(main(sys.argv[1:]))
