"""The report's pictures, with matplotlib."""

import importlib
from typing import Any

import numpy as np

Row = dict[str, Any]
_COLOURS = ["#808080", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
_TITLES = ["each chain's estimate", "close-up of the best", "running mean", "trace", "autocovariance before", "after"]


def figure(integrands: list[list[Row]]) -> Any:
    """A row of panels for each integrand, given its estimates by each method with the plain average first."""
    pyplot = importlib.import_module("matplotlib.pyplot")
    size = (3 * len(_TITLES), 2.4 * len(integrands))
    whole, panels = pyplot.subplots(len(integrands), len(_TITLES), figsize=size, squeeze=False, layout="constrained")
    for panel, title in zip(panels[0], _TITLES):
        panel.set_title(title)
    for row, estimates in zip(panels, integrands):
        row[0].set_ylabel(estimates[0]["integrand"], parse_math=False)
        _draw(row, [estimate | {"colour": _COLOURS[k % len(_COLOURS)]} for k, estimate in enumerate(estimates)])
    return whole


def _draw(panels: Any, estimates: list[Row]) -> None:
    boxes, close_up, running, trace, before, after = panels
    errors = np.nan_to_num(np.array([estimate["mcse"] for estimate in estimates], float), nan=np.inf)
    plain, best = estimates[0], estimates[errors.argmin()]
    _boxes(boxes, estimates)
    _boxes(close_up, [estimate for estimate, error in zip(estimates, errors) if error <= 20 * errors.min()])
    if not plain["curves"]:
        return
    for estimate in estimates:
        running.plot(*estimate["curves"][1:3], color=estimate["colour"], label=estimate["method"])
    running.legend(frameon=False)
    for estimate, lags in ((plain, before), (best, after)):
        lags.plot(estimate["curves"][0], color=estimate["colour"])
        for series in estimate["curves"][3:4]:
            trace.plot(series, color=estimate["colour"], linewidth=0.8)


def _boxes(panel: Any, estimates: list[Row]) -> None:
    for place, estimate in enumerate(estimates):
        values, style = np.array(estimate["by_chain"], float), {"color": estimate["colour"]}
        panel.boxplot(values, positions=[place], widths=0.5, whis=(0, 100), boxprops=style, medianprops=style)
    panel.set_xticks(range(len(estimates)), [estimate["method"] for estimate in estimates])
