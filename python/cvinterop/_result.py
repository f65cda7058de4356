"""Estimates with their errors."""

import importlib
import json
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from ._arrays import Array, buffer
from ._display import Table
from ._errors import CvInteropWarning
from ._plot import figure
from ._runtime import core

_FIGURES = ("estimate", "mcse", "asymptotic_variance", "vrf", "ess", "rhat", "sd", "sd_mcse")


class Result:
    """Estimates of some integrands' means. Each array has one entry for each of `integrands`; NaN means undefined.

    The arrays are those of `method`, the last that was asked for; `result["plain"]` is the same for another method.
    An experiment with several samplers has a result for each in `runs`, and is itself the first.
    """

    def __init__(self, reply: dict[str, Any], run: int | None = None, method: str | None = None) -> None:
        self._reply, self._run = reply, run
        self._all_rows = self._rows_of(run or 0)
        self.methods: list[str] = list(dict.fromkeys(row["method"] for row in self._all_rows))
        self.method = method or self.methods[-1]
        self._rows = [row for row in self._all_rows if row["method"] == self.method]

    @classmethod
    def _received(cls, text: str) -> "Result":
        """A result from the core's reply. Its warnings are issued at the user's call."""
        reply = json.loads(text)
        reply |= json.loads(reply["document"])
        for key in ("cells", "by_chain", "curves"):
            for row, value in zip(reply["estimates"], reply.pop(key)):
                row[key] = value
        result = cls(reply)
        for warning in result.warnings:
            warnings.warn(warning, stacklevel=3)
        return result

    @property
    def integrands(self) -> list[str]:
        return [row["integrand"] for row in self._rows]

    @property
    def estimate(self) -> Array:
        return self._figure("estimate")

    @property
    def mcse(self) -> Array:
        """The Monte Carlo standard errors."""
        return self._figure("mcse")

    @property
    def vrf(self) -> Array:
        """The variance reduction factors: the plain average's variance over this method's."""
        return self._figure("vrf")

    @property
    def asymptotic_variance(self) -> Array:
        """The number of draws times the squared standard error."""
        return self._figure("asymptotic_variance")

    @property
    def ess(self) -> Array:
        """How many independent draws a plain average would need to be as precise."""
        return self._figure("ess")

    @property
    def rhat(self) -> Array:
        """The integrands' rank-normalised split R-hat."""
        return self._figure("rhat")

    @property
    def sd(self) -> Array:
        """The integrands' standard deviations under the target."""
        return self._figure("sd")

    @property
    def sd_mcse(self) -> Array:
        return self._figure("sd_mcse")

    @property
    def by_chain(self) -> Array:
        """(chain, k): the estimate from each chain alone, with the shared coefficients."""
        return self._figure("by_chain").T

    @property
    def chosen(self) -> list[str]:
        """The method that each estimate came from in the end."""
        return [row.get("chosen", row["method"]) for row in self._rows]

    @property
    def warnings(self) -> list[CvInteropWarning]:
        found = self._reply["warnings"]
        failures = self._reply["failures"] if self._run is None else []
        return [CvInteropWarning("run-failed", failure) for failure in failures] + [
            CvInteropWarning(item["code"], item["message"]) for item in found if self._run in (None, item["run"])
        ]

    @property
    def runs(self) -> list["Result"]:
        return [Result(self._reply, run) for run in self._run_numbers()]

    def interval(self, level: float = 0.95) -> Array:
        """(k, 2): confidence intervals for the means."""
        bounded = ["probability" in row for row in self._rows]
        figures = np.column_stack([self.estimate, self.mcse, self._figure("degrees_of_freedom"), bounded])
        intervals = np.empty((len(figures), 2))
        with core() as bridge:
            bridge.Replies.Intervals(buffer(figures), float(level), buffer(intervals))
        return intervals

    def plot(self, integrands: Sequence[str] | None = None) -> Any:
        """A matplotlib figure with the report's pictures: a row for each of `integrands`, by default the first four."""
        names = (
            self.integrands[:4] if integrands is None else [integrands] if isinstance(integrands, str) else integrands
        )
        if unknown := [name for name in names if name not in self.integrands]:
            raise KeyError(f"{unknown[0]!r} is not among the integrands.")
        return figure([[row for row in self._all_rows if row["integrand"] == name] for name in names])

    def to_json(self) -> str:
        """The text of result.json."""
        return str(self._reply["document"])

    def to_pandas(self) -> Any:
        """A frame with a row for each integrand and method, and for each run if there are several."""
        runs = self._run_numbers()
        records = [
            {"run": run, "integrand": row["integrand"], "method": row["method"]}
            | {"chosen": row.get("chosen", row["method"])}
            | dict(zip(_FIGURES + ("lower", "upper"), np.array([*map(row.get, _FIGURES), *row["interval"]], float)))
            for run in runs
            for row in self._rows_of(run)
        ]
        frame = importlib.import_module("pandas").DataFrame(records)
        return frame if len(runs) > 1 else frame.drop(columns="run")

    def to_xarray(self) -> Any:
        """The same as a dataset over integrand and estimator, since `sel` has a keyword called method."""
        frame = self.to_pandas().rename(columns={"method": "estimator"})
        return frame.set_index([name for name in ("run", "integrand", "estimator") if name in frame]).to_xarray()

    def __getitem__(self, method: str) -> "Result":
        if method not in self.methods:
            raise KeyError(f"{method!r} is not among the methods {self.methods}.")
        return Result(self._reply, self._run, method)

    def __repr__(self) -> str:
        return "\n\n".join(table.text() for table in self._tables())

    def _repr_html_(self) -> str:
        return "".join(table.html() for table in self._tables())

    def _figure(self, name: str) -> Array:
        return np.array([row[name] for row in self._rows], dtype=np.float64)

    def _run_numbers(self) -> list[int]:
        return list(range(len(self._reply["runs"]))) if self._run is None else [self._run]

    def _rows_of(self, run: int) -> list[dict[str, Any]]:
        return [row for row in self._reply["estimates"] if row["run"] == run]

    def _tables(self) -> list[Table]:
        return [
            Table(
                [*(self._reply["notes"] if index == 0 else []), self._reply["titles"][run]],
                self._reply["headings"],
                [row["cells"] for row in self._rows_of(run)],
                text_columns=2,
                below=[f"warning {warning}" for warning in Result(self._reply, run).warnings],
            )
            for index, run in enumerate(self._run_numbers())
        ]
