"""Match quality, speed and memory on simulated points, beside the published algorithm and dense solvers."""

from __future__ import annotations

import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from statistics import fmean, geometric_mean

import finestrat
from benchmarks.harness import Figure, against, seconds
from benchmarks.matching_peers import SHAPES, networkx_total, published_kmeans, rustworkx_total, simulated
from finestrat.matching.groups import form_groups, objective
from finestrat.matching.warm_up import compile_kernels

# Units, dimensions and group size, on standard normal data.
SEVEN_CASES = (
    (2000, 2, 2),
    (2000, 5, 2),
    (2001, 2, 3),
    (2000, 2, 4),
    (2000, 5, 4),
    (2000, 8, 4),
    (2002, 3, 11),
)
SEEDS = range(3)

PEAK_OF_A_MILLION = """
import resource, sys
import numpy as np
from finestrat.matching.groups import form_groups

form_groups(np.random.default_rng(0).standard_normal((1_000_000, 5)), 4)
if sys.platform == "linux":  # There, getrusage also counts what the parent held.
    print(next(int(line.split()[1]) * 1024 for line in open("/proc/self/status") if line.startswith("VmHWM")))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def timed(work):
    start = time.perf_counter()
    outcome = work()
    return outcome, time.perf_counter() - start


def tightness(points, size, method="auto"):
    return objective(points, form_groups(points, size, method).labels)


def seven_cases() -> Iterator[Figure]:
    ratios = []
    for n, dimensions, size in SEVEN_CASES:
        samples = [simulated("normal", n, dimensions, seed) for seed in SEEDS]
        published = [timed(partial(published_kmeans, points, size)) for points in samples]
        theirs = [objective(points, labels) for points, (labels, _) in zip(samples, published, strict=True)]
        ours = [tightness(points, size) for points in samples]
        found = [one / other for one, other in zip(ours, theirs, strict=True)]
        ratios += found
        case = f"n={n:,}, d={dimensions}, k={size}"
        detail = f"mean F {fmean(ours):.4f} against {fmean(theirs):.4f}"
        yield Figure(f"{case}: F over the published, worst of 3", max(found), at_most=1, detail=detail)
        slow = fmean(taken for _, taken in published)
        fast = fmean(seconds(partial(form_groups, points, size), 7) for points in samples)
        what = f"{case}: times faster (`{form_groups(samples[0], size).method}`)"
        yield Figure(what, slow / fast, at_least=100, detail=against(fast, slow))
        if size == 2:
            fast = fmean(seconds(partial(form_groups, points, 2, "exchange"), 7) for points in samples)
            excess = fmean(tightness(points, 2, "exchange") for points in samples) / fmean(ours) - 1
            detail = f"{against(fast, slow)}; {excess:.1%} looser"
            yield Figure(f"{case}: times faster (`exchange`)", slow / fast, detail=detail)
    yield Figure("Seven cases: geometric mean of the ratios of F", geometric_mean(ratios), at_most=0.7)


def awkward_shapes() -> Iterator[Figure]:
    """The peer gets two tries, in the paper's unit cube and on the scale of F, and its better one counts."""
    for shape in SHAPES[2:]:
        ratios = []
        for seed, (dimensions, size) in enumerate((d, k) for k in (2, 3, 4, 6, 12, 30) for d in (2, 5)):
            points = simulated(shape, 900, dimensions, seed)
            tries = (published_kmeans(points, size, in_cube=in_cube) for in_cube in (True, False))
            theirs = min(objective(points, labels) for labels in tries)
            ours = tightness(points, size)
            ratios.append(1.0 if math.isclose(ours, theirs, abs_tol=1e-20) else ours / theirs)
        what = f"{shape.capitalize()}, n=900, d=2 and 5, k=2 to 30: F over the published, worst of 12"
        yield Figure(what, max(ratios), at_most=1, detail=f"mean {fmean(ratios):.3f}")


def large_samples() -> Iterator[Figure]:
    points = simulated("normal", 1_000_000, 5)
    snake, tenth = (
        seconds(lambda: form_groups(points, 4, "snake")),
        seconds(lambda: form_groups(points[:100_000], 4)),
    )
    million = seconds(lambda: form_groups(points, 4), 2)
    detail = f"`snake` gives {tightness(points, 4, 'snake'):.3f}"
    yield Figure("A million units, d=5, k=4: F", tightness(points, 4), at_most=0.032, detail=detail)
    yield Figure("The same: time over `snake`'s", million / snake, at_most=30, detail=against(million, snake))
    yield Figure(
        "The same: time over that for 100,000", million / tenth, at_most=15, detail=against(million, tenth)
    )
    peak = int(
        subprocess.run([sys.executable, "-c", PEAK_OF_A_MILLION], capture_output=True, check=True).stdout
    )
    yield Figure("The same: peak memory of the whole process, MB", peak / 1e6, at_most=1000)
    points = simulated("normal", 10_000_000, 5)
    grouping, taken = timed(lambda: form_groups(points, 4, "snake"))
    detail = f"F {objective(points, grouping.labels):.3f}"
    yield Figure("`snake` on ten million units, d=5, k=4: seconds", taken, detail=detail)


def optimal_pairs() -> Iterator[Figure]:
    def total(points):
        return tightness(points, 2, "optimal") * (len(points) // 2 * 2)

    samples = [
        simulated(shape, n, dimensions, n) for shape in SHAPES for n, dimensions in ((61, 2), (100, 5))
    ]
    wrong = sum(not math.isclose(total(points), networkx_total(points), abs_tol=1e-12) for points in samples)
    yield Figure(f"`optimal`: totals that differ from networkx's, of {len(samples)}", wrong, at_most=0)
    points = simulated("normal", 2000, 5)
    theirs, slow = timed(lambda: rustworkx_total(points))
    fast = seconds(lambda: form_groups(points, 2, "optimal"))
    yield Figure(
        "`optimal`, n=2,000, d=5: times faster than rustworkx",
        slow / fast,
        at_least=50,
        detail=against(fast, slow),
    )
    yield Figure("The same: total over rustworkx's", round(total(points) / theirs, 9), at_most=1)
    for dimensions in (2, 5):
        points = simulated("normal", 20_000, dimensions)
        taken = seconds(partial(form_groups, points, 2, "optimal"))
        excess = tightness(points, 2, "exchange") / tightness(points, 2, "optimal") - 1
        detail = f"`exchange` is {excess:.1%} looser"
        yield Figure(f"`optimal`, n=20,000, d={dimensions}: seconds", taken, detail=detail)


def whole_calls() -> Iterator[Figure]:
    """What a user of Stata or the shell waits for. The other figures are for a process that is warm."""

    def command(*words):
        return seconds(partial(subprocess.run, [sys.executable, *words], check=True, capture_output=True), 9)

    numba = command("-c", "import numba")
    with tempfile.TemporaryDirectory() as folder:
        for size in (2, 4):
            points, path = simulated("normal", 2000, 5), f"{folder}/{size}.dta"
            finestrat.write(dict(zip("abcde", points.T, strict=True)), path)
            whole = command("-m", "finestrat_bridge", "match", path, "--match-on", *"abcde", f"--size={size}")
            warm = seconds(partial(form_groups, points, size), 7)
            what = f"A whole `finestrat match`, n=2,000, d=5, k={size}: time over the import of numba"
            detail = f"{against(whole, numba)}; the matching itself takes {1000 * warm:.0f} ms"
            yield Figure(what, whole / numba, at_most=2, detail=detail)


def run() -> Iterator[Figure]:
    compile_kernels(lambda done: None)
    for section in (seven_cases, whole_calls, awkward_shapes, large_samples, optimal_pairs):
        yield from section()
