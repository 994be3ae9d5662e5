"""Runs the draws of `compare` through joblib: here, on this machine's cores, or on a Dask cluster."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from finestrat import checks
from finestrat.planning.simulation.draws import Batch, Simulation, run_draws
from finestrat.progress import progress_bar

# Starting workers takes a few seconds, which shorter jobs would not win back.
_WORKERS_FROM_SECONDS = 10
_SECONDS_A_BATCH = 0.5
_CONNECT_SECONDS = 10


def simulate(study: Simulation, draws: int, jobs: int | None, scheduler: str | None, quiet: bool) -> Batch:
    """Without `jobs`, every core is used if the work is long enough to gain by it."""
    import joblib

    with _backend(scheduler), progress_bar("Simulating", quiet=quiet) as report:
        # The first draw pays for imports, so the second is the one to time.
        batches = [run_draws(study, [0])]
        start = time.perf_counter()
        batches.append(run_draws(study, [1]))
        seconds = time.perf_counter() - start
        done = 2
        report(done / draws)
        if jobs is None:
            jobs = -1 if scheduler or seconds * draws > _WORKERS_FROM_SECONDS else 1
        size = int(np.clip(_SECONDS_A_BATCH / seconds, 1, max(draws // 16, 1)))
        tasks = (
            joblib.delayed(run_draws)(study, range(first, min(first + size, draws)))
            for first in range(2, draws, size)
        )
        for batch in joblib.Parallel(jobs, return_as="generator", batch_size=1)(tasks):
            batches.append(batch)
            done += len(batch.values)
            report(done / draws)
    refusals = {row: text for batch in reversed(batches) for row, text in batch.refusals.items()}
    return Batch(np.concatenate([batch.values for batch in batches]), refusals)


@contextmanager
def _backend(scheduler: str | None) -> Iterator[None]:
    if scheduler is None:
        yield
        return
    import joblib

    try:
        from distributed import Client
    except ImportError:
        raise checks.bad_option(
            "scheduler needs Dask. Install it with: pip install 'finestrat[dask]'"
        ) from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise checks.bad_option(
            f"No Dask scheduler answers at {scheduler} ({error}). Give its address as tcp://HOST:PORT."
        ) from None
    with client:
        try:
            versions = client.run(_version)
        except ImportError:
            versions = {"": "none"}
        if set(versions.values()) != {_version()}:
            found = (
                f"has finestrat {checks.listed(sorted(set(versions.values())))}" if versions else "has none"
            )
            raise checks.bad_option(
                f"The cluster at {scheduler} needs workers with finestrat {_version()}, but it {found}."
            )
        with joblib.parallel_config(backend="dask", client=client):
            yield


def _version() -> str:
    from finestrat._version import __version__

    return __version__
