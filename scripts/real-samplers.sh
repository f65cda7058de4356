#!/usr/bin/env bash
# Runs the manual's recipes with CmdStan, PyMC and NumPyro, which micromamba takes from conda-forge.
# The environment is kept in CVINTEROP_SAMPLERS, or in ~/.cache. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
environment=${CVINTEROP_SAMPLERS:-$HOME/.cache/cvinterop/samplers}

if ! command -v micromamba > /dev/null; then
    echo "This needs micromamba: https://mamba.readthedocs.io" >&2
    exit 1
fi
if [ ! -d "$environment" ]; then
    micromamba create --yes --quiet --prefix "$environment" --channel conda-forge \
        python=3.12 cmdstan cmdstanpy pymc numpyro pytest
fi

dotnet build -c Release --verbosity quiet src/CvInterop.Cli
PYTHONPATH=$PWD/python micromamba run --prefix "$environment" python -m pytest python/real_samplers "$@"
