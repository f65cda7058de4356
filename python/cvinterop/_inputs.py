"""Brings draws, scores, values and weights, however they are given, into one form."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._arrays import buffer, keywords
from ._bases import with_basis
from ._chains import Chains, Origin
from ._errors import InputError
from ._functions import evaluate
from ._labelled import Columns, columns_of
from ._runtime import bridge, core


@dataclass
class Inputs:
    draws: Columns
    scores: Columns | None = None
    values: Columns | None = None
    weights: Columns | None = None
    noise: Columns | None = None
    origin: Origin | None = None
    file_handle: Any = field(default=None, repr=False)

    def handle(self) -> Any:
        """The core's view of the arrays, valid while this object lives."""
        names = self.draws.names or [f"x{j + 1}" for j in range(self.draws.width)]
        value_names = [] if not self.values else self.values.names or [f"f{j + 1}" for j in range(self.values.width)]
        handle = bridge().Draws(names, value_names, self.file_handle)
        tables = self.draws, self.scores, self.values, self.weights, self.noise
        for k in range(len(self.draws.chains)):
            handle.Add(*(buffer(table.chains[k] if table else None) for table in tables))
        if self.origin:
            handle.MadeBy(self.origin.settings, self.origin.noise_layout, buffer(self.origin.statistics))
        return handle

    def prepare(self, options: dict[str, Any], threads: int | None) -> tuple[Any, str]:
        """The core's view, and the options of an estimate as its settings."""
        with core():
            handle = self.handle()
            plain, handle.Bases = with_basis(options, self.draws.width)
        return handle, keywords(threads=threads, estimate=plain)


def gather(
    draws: Any,
    scores: Any = None,
    values: Any = None,
    weights: Any = None,
    names: Sequence[str] | None = None,
    vectorized: bool | None = None,
) -> Inputs:
    inputs = _own_tables(draws)
    if scores is not None:
        inputs.scores = _matching(scores, "scores", inputs.draws, vectorized)
        if inputs.scores.names and inputs.draws.names:
            inputs.scores.names = [name.removeprefix("grad_") for name in inputs.scores.names]
            inputs = _paired_by_name(inputs)
    if inputs.scores and inputs.scores.width != inputs.draws.width:
        raise InputError(f"The draws have {inputs.draws.width} coordinates, but the scores {inputs.scores.width}.")
    if values is not None:
        inputs.values = _matching(values, "values", inputs.draws, vectorized)
    if weights is not None:
        inputs.weights = _matching(weights, "weights", inputs.draws, vectorized)
    if names is not None:
        quantities = inputs.values or inputs.draws
        if isinstance(names, str) or len(names) != quantities.width:
            raise InputError(f"names must be a list of {quantities.width}, one for each quantity.")
        quantities.names = [str(name) for name in names]
    return inputs


def _own_tables(data: Any) -> Inputs:
    """What the first argument holds by itself."""
    if isinstance(data, Chains):
        return _from_chains(data)
    paths = data if isinstance(data, (list, tuple)) else [data]
    if paths and all(isinstance(path, (str, os.PathLike)) for path in paths):
        return _from_files([os.fspath(path) for path in paths])
    if hasattr(data, "posterior"):
        return _from_arviz(data)
    if isinstance(data, Mapping) and "draws" in data and "scores" in data:
        return gather(
            data["draws"], data["scores"], data.get("values"), names=None if "values" in data else data.get("names")
        )
    table = columns_of(data, "draws")
    if scores := [name for name in table.names or [] if name.startswith("grad_")]:
        quantities = table.pick([name for name in table.names or [] if name not in scores], "The draws")
        return _paired_by_name(
            Inputs(quantities, Columns(table.pick(scores, "").chains, [name[5:] for name in scores]))
        )
    return Inputs(table)


def _from_chains(data: Chains) -> Inputs:
    def present(table: Any, names: list[str] | None = None) -> Columns | None:
        return Columns(columns_of(table, "the chains").chains, names) if table.size else None

    draws = Columns(columns_of(data.draws, "draws").chains, data.names)
    values = present(data.values, data.value_names)
    return Inputs(draws, present(data.scores), values, present(data.weights), present(data.noise), data._origin)


def _paired_by_name(inputs: Inputs) -> Inputs:
    """The quantities that have scores are the coordinates; the others are still estimated."""
    assert inputs.scores and inputs.scores.names and inputs.draws.names
    inputs.draws.pick(inputs.scores.names, "The draws")
    coordinates = [name for name in inputs.draws.names if name in inputs.scores.names]
    if coordinates != inputs.draws.names:
        inputs.values, inputs.draws = inputs.values or inputs.draws, inputs.draws.pick(coordinates, "The draws")
    inputs.scores = inputs.scores.pick(coordinates, "The scores")
    return inputs


def _from_arviz(data: Any) -> Inputs:
    """nutpie stores its unconstrained draws and their scores among the sampler's statistics."""
    posterior, statistics = columns_of(data.posterior, "the posterior"), getattr(data, "sample_stats", {})
    stored = [columns_of(statistics[name], name) for name in ("unconstrained_draw", "gradient") if name in statistics]
    stored = [table for table in stored if not np.isnan(table.chains[0]).all()]
    if len(stored) == 1:
        raise InputError("nutpie must be run with both store_gradient=True and store_unconstrained=True.")
    return Inputs(Columns(stored[0].chains), Columns(stored[1].chains), posterior) if stored else Inputs(posterior)


def _from_files(paths: list[str]) -> Inputs:
    with core() as namespace:
        loaded = namespace.LoadedDraws(paths)

    def table(which: int, width: int, names: Any = None) -> Columns | None:
        chains = [np.empty((length, width)) for length in loaded.Lengths]
        filled = [loaded.CopyTo(which, k, buffer(chain)) for k, chain in enumerate(chains)]
        return Columns(chains, names and list(names)) if all(filled) else None

    draws = table(0, len(loaded.Names), loaded.Names)
    assert draws
    values = table(2, len(loaded.ValueNames), loaded.ValueNames)
    return Inputs(draws, table(1, draws.width), values, table(3, 1), file_handle=loaded)


def _matching(data: Any, what: str, draws: Columns, vectorized: bool | None) -> Columns:
    """A table, or a function's results, with a row for each draw."""
    if callable(data):
        return Columns(evaluate(data, draws.chains, what, vectorized))
    table, lengths = columns_of(data, what), [len(chain) for chain in draws.chains]
    if table.names is None and [chain.shape for chain in table.chains] == [(len(lengths), max(lengths))]:
        # One quantity, given as (chain, draw).
        table = Columns(list(table.chains[0][:, :, None]))
    if [len(chain) for chain in table.chains] != lengths:
        raise InputError(
            f"{what} must have a row for each draw: {lengths[:8]}, not {list(map(len, table.chains))[:8]}."
        )
    return table
