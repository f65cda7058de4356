"""Runs experiment files."""

import json
import os
from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

from ._arrays import keywords
from ._cluster import coordinator
from ._jobs import run_job
from ._models import load_experiment
from ._result import Result


def run(
    path: str | os.PathLike[str],
    set: Mapping[str, Any] | None = None,
    *,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    save_draws: bool = False,
    progress: bool | None = None,
    client: Any = None,
) -> Result:
    """Runs an experiment file, as `cvinterop run` does.

    Args:
        set: Settings that replace the file's, such as {"sampler.draws": 500}.
        threads: If None, one for each core.
        out: A folder for the result files. Results already there are replaced only if `overwrite` is set.
        resume: Whether to go on from the checkpoint in that folder.
        save_draws: Whether the draws and scores are saved there too.
        progress: Whether to show a bar. If None, on a terminal or in a notebook.
        client: A `dask.distributed` client, whose workers then run the chains.
    """
    experiment = load_experiment(
        path, [f"{key}={_toml(value)}" for key, value in json.loads(keywords(**set or {})).items()]
    )
    settings = keywords(threads=threads, out=out, overwrite=overwrite, resume=resume, save_draws=save_draws)
    with nullcontext() if client is None else coordinator(client, experiment, settings) as cluster:
        calls_python = experiment.CallsPython or client is not None
        reply = run_job(
            lambda job: experiment.Run(settings, cluster, job), calls_python=calls_python, progress=progress
        )
    return Result._received(reply)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {_toml(item)}" for key, item in value.items()) + "}"
    return (
        "[" + ", ".join(map(_toml, value)) + "]" if isinstance(value, list) else json.dumps(value, ensure_ascii=False)
    )
