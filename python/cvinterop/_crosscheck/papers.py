"""The core against the NumPy reference: bases, esv, quadrature, martingales and stochastic gradients."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import _targets
from .._arrays import Array, buffer
from .._bases import Basis
from .._quadrature import quadrature
from .._reduce import reduce
from .._runtime import core
from .._sample import sample
from ..reference import estimators, martingales, minibatch, samplers, targets
from ..reference.quadrature import diffusion_variance
from .against_reference import noise_of
from .difference import Row, difference


def rows() -> Iterator[Row]:
    for part in (_potentials, _bases, _quadrature, _martingales, _minibatches):
        yield from part()


def _potentials() -> Iterator[Row]:
    points = np.random.default_rng(3).normal(size=(30, 2))
    cases = [
        ("ring", _targets.Ring(3, 0.7, 2), targets.ring(3, 0.7, 2), 2 * points),
        ("two-mode", _targets.TwoModePosterior(points[:, 1], 9), targets.two_mode(points[:, 1], 9), points[:, :1]),
    ]
    for name, target, potential, x in cases:
        for label, ours, theirs in zip(("potential", "gradient"), target(x), zip(*map(potential, x))):
            yield f"{label}: {name}", difference(ours, theirs)
    whitened, (left, _, right) = _targets.zellner(points)[0], np.linalg.svd(points, full_matrices=False)
    yield "predictors: g-prior", difference(whitened, left @ right)


def _bases() -> Iterator[Row]:
    chains = sample(_targets.Ring(), step=0.5, chains=1, draws=500)
    x, s, centres = chains.draws[0], chains.scores[0], np.array([[-2.0, 0], [2, 1], [0, -2]])
    bumps, ours = estimators.bumps(x, s, centres, 2), Basis.bumps(centres, 2)
    criteria: dict[str, estimators.Criterion] = {"zv": estimators.zv, "esv": lambda b, f: estimators.esv(b, f, 25)}
    cases = [("bumps", ours, bumps, name, rule) for name, rule in (criteria | {"cv": estimators.cv}).items()]
    cases += [("a field of bumps", ours.as_field(), estimators.field(bumps, s), *item) for item in criteria.items()]
    for label, basis, reference, method, criterion in cases:
        found = reduce(chains, method=method, fit="same", basis=basis, bandwidth=25).estimate
        yield f"estimate: {method}, {label}", difference(found, estimators.corrected(criterion, reference, x).mean(0))


def _quadrature() -> Iterator[Row]:
    target = _targets.GaussianMixture([-1, 1], 0.5)
    found = quadrature(target)
    theirs = diffusion_variance(found.points[:, 0], target(found.points)[0], found.points[:, 0])
    yield "diffusion variance: mixture", difference(found.diffusion_variance["plain"], [theirs])


def _martingales() -> Iterator[Row]:
    def diffusion(x: Array) -> Array:
        return np.asarray(1 + np.sin(x) / 2)

    def quadratics(x: Array) -> Array:
        return np.column_stack([x, x**2, x[:, 0] * x[:, 1]])

    h, start, sde = 0.2, np.array([0.3, -0.2]), _targets.Sde(np.negative, diffusion, 2)
    for decay in (0.3, 0):
        chains = sample(sde, step=h, step_decay=decay, start=start, chains=1, burn_in=0, draws=400, record_noise=True)
        x, z = chains.draws[0], noise_of(chains, sde, 0)[0]
        theirs = samplers.euler(np.negative, diffusion, start, h / np.arange(1.0, 401) ** decay, z)
        yield f"trajectory: euler, step_decay {decay}", difference(x, theirs)
    before = np.vstack([start, x[:-1]])
    for order in (1, 2):
        surprises = martingales.innovations(quadratics, before - h * before, h**0.5 * diffusion(before), z, order)
        ours = reduce(chains, method="martingale2", fit="same", truncation=5, noise_order=order).estimate
        yield f"estimate: martingale2, K = {order}", difference(
            ours, martingales.estimate(quadratics(x), surprises, x, 5)
        )


def _minibatches() -> Iterator[Row]:
    random = np.random.default_rng(4)
    X, y, start = random.normal(size=(40, 3)), random.integers(0, 2, 40), np.array([0.3, -0.2, 0.1])
    target = _targets.LogisticRegression(X, y, 10)

    def terms(x: Any, batch: Any) -> Array:
        return np.asarray(X[batch] * ((1 + np.tanh(X[batch] @ x / 2)) / 2 - y[batch])[:, None])

    tables = {"sgld": 0 * X, "sgld-fp": terms(target.mode(start), ...), "saga-ld": terms(start, ...)}
    for kind, table in tables.items():
        ours = sample(target, kind, step=0.01, batch=5, start=start, chains=1, burn_in=0, draws=300)
        moving, scoring = np.empty((301, 5)), np.empty((300, 5))
        with core() as bridge:
            bridge.Run(ours._origin.settings, target._handle()).BatchNoise(0, buffer(moving), buffer(scoring))
        noise = noise_of(ours, target, 0)[0], moving, scoring
        theirs = minibatch.langevin(lambda x: x / 10, terms, table, kind == "saga-ld", start, 0.01, *noise)
        yield f"trajectory: {kind}", difference([ours.draws[0], ours.scores[0]], theirs)
