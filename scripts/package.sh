#!/usr/bin/env bash
# Builds every package into one folder: the NuGet libraries, the .NET tool and a platform wheel.
#     scripts/package.sh [RUNTIME_IDENTIFIER] [FOLDER]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
folder=${2:-$root/artifacts/packages}

mkdir -p "$folder"
python3 "$root/python/backend/cvinterop_build.py" "$folder" "${1:-linux-x64}"
dotnet pack "$root/CvInterop.sln" -c Release -o "$folder"
