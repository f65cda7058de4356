#!/usr/bin/env bash
# Runs us and the peers in turn and prints the ratios. Arguments pick rows by name; `micro` runs BenchmarkDotNet.
set -euo pipefail
cd "$(dirname "$0")/.."
dotnet run -c Release --project benchmarks/CvInterop.Benchmarks -- "$@"
