"""Draws with their scores."""

import importlib
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Array
from ._display import Table
from ._runtime import core


@dataclass(frozen=True)
class Origin:
    """How chains were made: the sampler's settings, and each chain's step, acceptance and non-finite proposals."""

    sampler: str
    settings: str
    statistics: Array
    noise_layout: list[int]


@dataclass(frozen=True, repr=False, eq=False)
class Chains:
    """What `sample` returns. `draws` and `scores` have shape (chain, draw, dim); `names` are the coordinates'.

    An SDE has no scores. Decreasing steps give `weights`, `record_noise` gives `noise`, and matrix factorisation gives
    `values` with their `value_names`. A table that a run does not have is (chain, draw, 0).
    """

    draws: Array
    scores: Array
    values: Array
    weights: Array
    noise: Array
    names: list[str]
    value_names: list[str]
    _origin: Origin

    @property
    def sampler(self) -> str:
        return self._origin.sampler

    @property
    def step(self) -> Array:
        """Each chain's step, as given or adapted."""
        return self._origin.statistics[:, 0]

    @property
    def acceptance(self) -> Array:
        """The share of each chain's proposals that it accepted."""
        return self._origin.statistics[:, 1]

    @property
    def non_finite_proposals(self) -> Array:
        """How many proposals each chain rejected because the potential or its gradient was not finite."""
        return self._origin.statistics[:, 2]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes an .npz archive that `reduce` and NumPy read, replacing any that is there. It holds no noise."""
        inputs = importlib.import_module("._inputs", __package__).gather(self)
        with core():
            inputs.handle().Save(os.fspath(path))

    def to_pandas(self) -> Any:
        """A frame indexed by chain and draw, with the score of column NAME in grad_NAME."""
        pandas = importlib.import_module("pandas")
        index = pandas.MultiIndex.from_product(list(map(range, self.draws.shape[:2])), names=["chain", "draw"])
        table = np.concatenate([self.draws, self.scores], axis=2).reshape(len(index), -1)
        return pandas.DataFrame(table, index, (self.names + [f"grad_{name}" for name in self.names])[: table.shape[1]])

    def to_xarray(self, scores: bool = False) -> Any:
        """The draws, or the scores, laid out as ArviZ's posterior group: a (chain, draw) variable for each name."""
        table = self.scores if scores else self.draws
        return importlib.import_module("xarray").Dataset(
            {name: (("chain", "draw"), table[:, :, j]) for j, name in enumerate(self.names)},
            coords={"chain": np.arange(table.shape[0]), "draw": np.arange(table.shape[1])},
        )

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    def _table(self) -> Table:
        chains, draws, dim = self.draws.shape
        rows = [
            [str(k), f"{step:.3g}", f"{rate:.2f}"] for k, (step, rate) in enumerate(zip(self.step, self.acceptance))
        ]
        title = f"{self.sampler.upper()}: {chains} x {draws:,} draws in {dim} dimension(s)"
        return Table([title], ["chain", "step", "acceptance"], rows, text_columns=1)
