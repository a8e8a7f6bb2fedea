"""The functions that start or open a run or a search."""

import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from pathlib import Path

from rsc_tui._binary import flags, spell
from rsc_tui._errors import UsageError
from rsc_tui._inputs import Graph, Part, Store
from rsc_tui._jobs import Run, Search

Place = str | os.PathLike[str]


def fit(
    data: Graph | None = None,
    *,
    edges: Part | None = None,
    features: Part | None = None,
    labels: Part | None = None,
    splits: Part | None = None,
    out: Place | None = None,
    background: bool = False,
    progress: bool = True,
    **settings: object,
) -> Run:
    """Trains a model, as `rsc-tui train` does.

    Give a whole graph as data, or its parts as tables, arrays or paths. With background, it returns once training
    has begun, and the run outlives this process.
    """
    parts = {"edges": edges, "features": features, "labels": labels, "splits": splits}
    return Run._start(["train", *flags_of(data, out, parts | settings)], background, progress)


def tune(
    data: Graph | None = None,
    *,
    edges: Part | None = None,
    features: Part | None = None,
    labels: Part | None = None,
    splits: Part | None = None,
    time: str | float | timedelta | None = None,
    trials: int | None = None,
    vary: Mapping[str, Iterable[object]] | None = None,
    out: Place | None = None,
    background: bool = False,
    progress: bool = True,
    **settings: object,
) -> Search:
    """Searches for the best model, as `rsc-tui tune` does. The same call continues the search.

    It takes data as fit does. time is in seconds, or text such as "10m". vary maps a setting to its values.
    """
    if "slurm" in settings:
        raise UsageError("a Slurm job is submitted from a shell: use `rsc-tui tune --slurm`, and then open_search")
    axes = [f"{key}={spell(each if isinstance(each, str) else list(each))}" for key, each in (vary or {}).items()]
    parts = {"edges": edges, "features": features, "labels": labels, "splits": splits}
    limits = {"time": time, "trials": trials, "vary": axes}
    return Search._start(["tune", *flags_of(data, out, parts | limits | settings)], background, progress)


def flags_of(data: Graph | None, out: Place | None, settings: Mapping[str, object]) -> list[str]:
    """Saves the data beside the run's folder, where resume and predict find it again."""
    beside = Path("runs") if out is None else Path(out).absolute().parent
    return flags(Store(beside).settings(data, settings) | {"out": out})


def open_run(path: Place) -> Run:
    """Returns the run in a folder, however it was started."""
    run = Run(Path(path))
    run._standing()
    return run


def open_search(path: Place) -> Search:
    """Returns the search in a folder, however it was started."""
    search = Search(Path(path))
    search._standing()
    return search
