#!/usr/bin/env bash
# Downloads MKL for Linux x64 if need be, and prints the path of the library, as CVINTEROP_BLAS takes it.
set -euo pipefail
cd "$(dirname "$0")"
dotnet restore --verbosity quiet >&2
dotnet msbuild -getProperty:MklLibrary
