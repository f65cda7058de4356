"""Runs experiment files."""

import json
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from ._arrays import keywords
from ._jobs import run_job
from ._models import load_target
from ._result import Result
from ._runtime import core


def run(
    path: str | os.PathLike[str],
    set: Mapping[str, Any] | None = None,
    *,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: bool | None = None,
) -> Result:
    """Runs an experiment file, as `cvinterop run` does.

    Args:
        set: Settings that replace the file's, such as {"sampler.draws": 500}.
        threads: If None, one for each core.
        out: A folder for the result files. Results already there are replaced only if `overwrite` is set.
        progress: Whether to show a bar. If None, on a terminal or in a notebook.
    """
    experiment = load_experiment(
        path, [f"{key}={_toml(value)}" for key, value in json.loads(keywords(**set or {})).items()]
    )
    settings = keywords(threads=threads, out=out, overwrite=overwrite)
    reply = run_job(lambda job: experiment.Run(settings, job), calls_python=experiment.CallsPython, progress=progress)
    return Result._received(reply)


def load_experiment(path: str | os.PathLike[str], overrides: Sequence[str] = ()) -> Any:
    with core() as bridge:
        loader = sys.modules["System"].Func[str, bridge.Target](load_target)
        return bridge.ExperimentFile(os.fspath(path), list(overrides), loader)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {_toml(item)}" for key, item in value.items()) + "}"
    return (
        "[" + ", ".join(map(_toml, value)) + "]" if isinstance(value, list) else json.dumps(value, ensure_ascii=False)
    )
