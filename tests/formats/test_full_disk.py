"""A full disk gives one clear line, or no trouble at all."""

import errno
import os
import subprocess
import sys

import pytest

from finestrat_bridge.examples import example_path

ESTIMATE = [
    "ate",
    str(example_path("trial")),
    "--outcome",
    "savings",
    "--assignment",
    "offered",
    "--scheme",
    "srs",
]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no device that is always full")
@pytest.mark.parametrize("words", [ESTIMATE, ["serve"]], ids=["result", "serve"])
def test_a_full_disk_on_stdout(words):
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "finestrat_bridge", *words],
            input='{"protocol": 1, "command": "ping"}\n',
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            timeout=300,
        )
    assert (done.returncode, done.stderr) == (
        1,
        "finestrat: cannot write the output: No space left on device.\n",
    )


def test_a_kernel_runs_although_its_cache_can_be_neither_read_nor_written(monkeypatch):
    from numba.core.caching import IndexDataCacheFile

    from finestrat.matching.kernels.compiling import kernel

    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "save", full)
    monkeypatch.setattr(IndexDataCacheFile, "load", full)
    assert kernel(lambda x: x + 1)(2) == 3
