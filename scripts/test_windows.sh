#!/usr/bin/env bash
# Runs part of the suite on the built wheel, in Windows Python under wine: test_windows.sh FOLDER [TESTS]
set -euo pipefail
cd "$(dirname "$0")/.."
home=$(realpath -m "$1")
shift
python=$home/python

if [ ! -f "$python/python.exe" ]; then
    micromamba create --yes --quiet --prefix "$python" --platform win-64 \
        --override-channels --channel conda-forge python=3.12
    # micromamba puts pip where Linux would look for it, and Windows cannot tell lib from Lib.
    rm -rf "$python/lib"
    # Under wine, asking WMI for the system's version hangs. Without the module, Python asks another way.
    mv "$python/DLLs/_wmi.pyd" "$python/DLLs/_wmi.unused"
fi
# Libraries written in Rust, such as calamine, ask Windows for random bytes by a function that wine 8 lacks.
x86_64-w64-mingw32-gcc -shared -o "$python/bcryptprimitives.dll" -x c - -ladvapi32 <<'C'
unsigned char SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long n) { return SystemFunction036(bytes, n); }
C
uv pip install --quiet --target "$python/Lib/site-packages" --python-platform windows --python-version 3.12 \
    --reinstall-package finestrat '.[parquet]' hypothesis pytest pytest-timeout

export WINEPREFIX=$home/wine WINEDEBUG=-all
# numpy needs functions that wine's own C library lacks, and nothing here needs .NET or a browser.
export WINEDLLOVERRIDES='ucrtbase=n,b;mscoree,mshtml='
WINEPATH=$(winepath --windows "$python/Library/bin")
export WINEPATH
if [ $# = 0 ]; then
    # polars does not load under wine.
    mapfile -t formats < <(grep -L 'import polars' tests/formats/test_*.py)
    set -- tests/platforms/test_windows.py "${formats[@]}" tests/bridge/test_{protocol,shell,released}.py
fi
# Windows Python cannot take a terminal or a file of Linux for its streams, so they are pipes.
true | wine "$python/python.exe" -m pytest -p no:cacheprovider "$@" 2>&1 | cat
