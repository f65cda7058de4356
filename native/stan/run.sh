#!/usr/bin/env bash
# Compiles real Stan programs against Debian's StanHeaders. `test` then tests them, `benchmark` times a run to a
# precision, and `summary` times a summary beside Stan's sampling.
# All need the outside data in CVINTEROP_TEST_DATA. The libraries are kept in CVINTEROP_STAN_BUILD, or in ~/.cache.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
case "${1:-}" in
test) command=(-m pytest "$root/native/stan") ;;
benchmark) command=("$root/benchmarks/stan/time_to_precision.py") ;;
summary) command=("$root/benchmarks/stan/summary_time.py") ;;
*) echo "Usage: $0 test|benchmark|summary [ARGUMENT]..." >&2 && exit 2 ;;
esac
: "${CVINTEROP_TEST_DATA:?must name the folder of outside data}"

"$root/scripts/debian-packages.sh" g++ make r-cran-rstan r-cran-bh python3-numpy python3-pytest
make --silent -C "$root/native/stan"
dotnet build -c Release --verbosity quiet "$root/src/CvInterop.Cli"
PYTHONPATH="$root/python:$root/native/stan" /usr/bin/python3 "${command[@]}" "${@:2}"
