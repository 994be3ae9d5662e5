#!/usr/bin/env bash
# Runs the suite at one end of the stated versions: test_versions.sh lowest|newest FOLDER [PYTEST OPTIONS]
set -euo pipefail
cd "$(dirname "$0")/.."
end=$1
home=$(realpath -m "$2")
shift 2

[ "$end" = lowest ] && wanted=python=3.11 || wanted=python
[ -x "$home/bin/python" ] ||
    micromamba create --yes --quiet --prefix "$home" --override-channels --channel conda-forge "$wanted"
if [ "$end" = lowest ]; then
    # Each of the product's own libraries at its stated floor. The tools of the tests may be any that fit.
    sed -n '/^dependencies/,/^test = /{/^docs/d;p}' pyproject.toml | grep -oP '"\K[\w-]+(\[\w+\])?>=[\d.]+' |
        sed 's/\[.*\]//; s/>=/==/'
fi >"$home/floors.txt"
uv pip install --quiet --python "$home/bin/python" --constraint "$home/floors.txt" --editable '.[test]'
uv pip install --quiet --python "$home/bin/python" --constraint "$home/floors.txt" --editable '.[test-r]' ||
    echo "rpy2 did not build, so its tests will skip."
NUMBA_CACHE_DIR=$home/kernels "$home/bin/python" -m pytest "$@"
