"""Reads a CmdStan sample file into arrays.

    read.py ours|pandas FILE.csv
"""

import importlib
import sys

import cvinterop as cv
from common import second_of_two


def with_us(path: str) -> float:
    return float(cv.Chains.load(path).draws[0, -1, -1])


def with_pandas(path: str) -> float:
    return float(importlib.import_module("pandas").read_csv(path, comment="#").iat[-1, -1])


if __name__ == "__main__":
    read = with_us if sys.argv[1] == "ours" else with_pandas
    print(*second_of_two(lambda: read(sys.argv[2])))
