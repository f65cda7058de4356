#!/usr/bin/env bash
# Builds everything and runs every test.
set -euo pipefail
cd "$(dirname "$0")"

# Tests run in other folders, so they need the full path.
if [ -n "${CVINTEROP_TEST_DATA:-}" ]; then
    CVINTEROP_TEST_DATA=$(cd "$CVINTEROP_TEST_DATA" && pwd)
fi

dotnet build -c Release
dotnet test tests/CvInterop.Tests -c Release --no-build

# The kernels again, with the wider instruction sets switched off in turn.
for switch in DOTNET_EnableAVX512 DOTNET_EnableAVX2; do
    dotnet test tests/CvInterop.Tests -c Release --no-build --filter Category=Kernel --environment "$switch=0"
done

# Python is tested as a user gets it: built into a wheel and installed.
scripts/python-env.sh
.venv/bin/python -m pip install --quiet --no-index --no-deps --force-reinstall ./python
.venv/bin/python -P -m pytest python/tests
