"""Compiling ahead of need, the notice of it, and loading from the cache."""

import subprocess
import sys

import numpy as np
import pytest

import finestrat
from finestrat.matching.kernels import loading, spreads
from finestrat.matching.kernels.compiling import kernel
from finestrat.matching.warm_up import KERNELS
from tests.support import ROOT, shell

AFTER_SETUP = """
import gc, sys
import numba
import numpy as np
from benchmarks.matching_peers import SHAPES, simulated
from finestrat.matching.groups import form_groups
from finestrat.matching.warm_up import compile_kernels

def signatures():
    found = [each for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher]
    return [len(each.signatures) for each in found if each.targetoptions.get("nogil")]

compile_kernels(lambda done: sys.exit("A kernel was not in the cache."))
print(signatures())
for number, shape in enumerate(SHAPES):
    for method, size in (("optimal", 2), ("iterated", 3), ("exchange", 2), ("exchange", 5), ("exchange", 20)):
        points = np.asfortranarray(simulated(shape, 101, 2 + number))
        form_groups(points, size, method, strata=np.arange(101) % 2 if number % 2 else None)
print(signatures(), "numba.np.arraymath" in sys.modules)
"""


def test_after_setup_nothing_is_compiled_and_the_compiler_stays_unloaded():
    done = shell("setup")
    assert (done.returncode, done.stdout.splitlines()[-1], done.stderr) == (
        0,
        "The matching code is ready.",
        "",
    )
    done = subprocess.run([sys.executable, "-c", AFTER_SETUP], cwd=ROOT, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == (f"{[1] * KERNELS}\n{[1] * KERNELS} False\n", "")


@pytest.mark.parametrize("command", ["match", "ate"])
def test_a_command_that_must_compile_says_so_first_and_once(command, monkeypatch, tmp_path, capsys):
    x, z, y = np.random.default_rng(0).normal(size=(3, 40))
    data = {"x": x, "z": z, "y": y, "pair": np.arange(40) // 2, "arm": np.arange(40) % 2}
    options = {"outcome": "y", "assignment": "arm", "strata": "pair"} if command == "ate" else {}
    getattr(finestrat, command)(data, match_on=["x", "z"], **options)
    capsys.readouterr()

    # One kernel of a fresh installation: compiling them all would take half a minute.
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(spreads._spreads.py_func, "__qualname__", "spreads")
    monkeypatch.setattr(spreads, "_spreads", kernel(spreads._spreads.py_func))
    loading.announce_compilation.cache_clear()
    for _ in range(2):
        getattr(finestrat, command)(data, match_on=["x", "z"], **options)
    assert capsys.readouterr().err.count("Compiling the matching code") == 1
