"""A run and a search: each a folder, which a process of its own may be training."""

from __future__ import annotations

import csv
import io
import json
import tempfile
import time
import warnings
from abc import ABC, abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from rsc_tui._binary import call, execute, flags, spell
from rsc_tui._errors import Error, Interrupted, needs
from rsc_tui._inputs import Graph, Store
from rsc_tui._progress import ProgressLine
from rsc_tui._tables import read_table

if TYPE_CHECKING:
    import pandas as pd
    from torch_geometric.data import Data

    from rsc_tui.pyg import Network

State = Literal["queued", "running", "paused", "finished", "stopped", "failed", "lost"]
Json = dict[str, Any]
Self = TypeVar("Self", bound="Job")

LIVE = ("queued", "running", "paused")
# A look at the state starts a process, so between two looks wait only watches for the summary.
SECONDS_BETWEEN_LOOKS, SECONDS_BETWEEN_GLANCES = 1.0, 0.01


class Job(ABC):
    """What a run and a search share. It holds only the folder, so every answer is read afresh."""

    _opener: str

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.path}: {self._describe(self._standing())}>"

    @abstractmethod
    def _standing(self) -> Json:
        """Returns what `rsc-tui runs --json` says of it."""

    @abstractmethod
    def _describe(self, standing: Json) -> str: ...

    @property
    def state(self) -> State:
        state: State = self._standing()["state"]
        return state

    @property
    def val(self) -> float | None:
        """A run's best validation score so far, or the mean of a finished search's winner over its fresh seeds."""
        score: float | None = self._standing()["val"]
        return score

    @property
    def test(self) -> float | None:
        """The test score that goes with val."""
        score: float | None = self._standing()["test"]
        return score

    @property
    def summary(self) -> Json:
        """The content of summary.json, which is written when training ends."""
        try:
            summary: Json = json.loads((self.path / "summary.json").read_bytes())
        except FileNotFoundError:
            raise Error(f"{self.path} has no summary until it ends: call wait() or stop()") from None
        return summary

    def wait(self: Self, progress: bool = True) -> Self:
        """Returns once training has ended, and raises if it failed. An interrupt stops it with a checkpoint."""
        line = ProgressLine(progress)
        try:
            while (standing := self._standing())["state"] in LIVE:
                line.show(self._describe(standing))
                self._await_summary()
        except KeyboardInterrupt:
            line.show("stopping with a checkpoint", last=True)
            self._interrupt()
        line.show(self._describe(standing), last=True)
        if standing["state"] == "failed":
            raise Error(standing["error"])
        if standing["state"] == "lost":
            raise Error(f"the trainer died: see {self.path / 'trainer.log'}; resume() goes on from its last checkpoint")
        for caveat in standing.get("caveats") or []:
            warnings.warn(caveat, stacklevel=2)
        return self

    def _await_summary(self) -> None:
        deadline = time.monotonic() + SECONDS_BETWEEN_LOOKS
        time.sleep(SECONDS_BETWEEN_GLANCES)
        while time.monotonic() < deadline and not (self.path / "summary.json").exists():
            time.sleep(SECONDS_BETWEEN_GLANCES)

    def _interrupt(self) -> NoReturn:
        self.stop()
        raise Interrupted(self.path, self._opener) from None

    @classmethod
    def _start(cls: type[Self], arguments: list[str], background: bool, progress: bool) -> Self:
        """Runs a command that trains. Its trainer is a process of its own, as under the console."""
        answer = execute([arguments[0], "--detach", "--json", *arguments[1:]])
        if answer.interrupted and answer.status == 0:
            cls(Path(json.loads(answer.stdout)["run"]))._interrupt()
        job = cls(Path(json.loads(answer.checked()).get("run", arguments[-1])))  # a finished run prints its summary
        return job if background else job.wait(progress)

    def stop(self) -> None:
        """Ends training with a checkpoint, and waits for that."""
        call("stop", str(self.path))

    def resume(self: Self, *, background: bool = False, progress: bool = True, **settings: object) -> Self:
        """Goes on after a pause, a stop or a kill. It takes the settings of `rsc-tui resume`, such as epochs."""
        return self._start(["resume", *flags(settings), str(self.path)], background, progress)

    def _predict(self, data: Graph | None, settings: dict[str, object], to: object) -> str:
        placed = Store(self.path.parent).settings(data, settings)
        answer = execute(["predict", str(self.path), *flags(placed | {"to": to})])
        answer.warn()
        return answer.checked()

    def predict(self, data: Graph | None = None, **settings: object) -> pd.DataFrame:
        """Returns the table of `rsc-tui predict`, for the training graph or for other data, given as to fit."""
        return read_table(self._predict(data, settings, "-"))

    def logits(self, data: Graph | None = None, **settings: object) -> NDArray[np.float32]:
        """Returns the network's outputs, with a row for each node in the order of predict."""
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch) / "outputs.npy"
            self._predict(data, settings, path)
            outputs: NDArray[np.float32] = np.load(path)
        return outputs

    def embeddings(self, data: Graph | None = None, **settings: object) -> NDArray[np.float32]:
        """Returns the last hidden layer, likewise."""
        return self.logits(data, embeddings=True, **settings)

    def history(self) -> pd.DataFrame:
        """Returns the table of `rsc-tui export`, with a row for each epoch so far."""
        return read_table(call("export", str(self.path), "--format=csv", "--to=-"))


class Run(Job):
    """One model's training, live or ended."""

    _opener = "open_run"

    def _standing(self) -> Json:
        listed = json.loads(call("runs", str(self.path), "--json"))
        if not isinstance(listed, list) or [Path(run["run"]) for run in listed] != [self.path]:
            raise Error(f"{self.path} is not a run's folder: `rsc-tui runs` lists the runs")
        standing: Json = listed[0]
        if standing["state"] == "finished":
            standing["caveats"] = self.summary.get("caveats")
        return standing

    def _describe(self, standing: Json) -> str:
        text = f"{standing['state']}, epoch {standing['epoch']}/{standing['epochs']}"
        if standing["val"] is not None:
            text += f", best validation {standing['metric']} {standing['val']:.4f}"
        return text

    @property
    def settings(self) -> Json:
        """Every setting as the run began, with the defaults that followed the data."""
        stored = json.loads((self.path / "config.json").read_bytes())
        with (self.path / "events.jsonl").open("rb") as events:
            start: Json = next((json.loads(line) for line in events if line.startswith(b'{"type":"start"')), {})
        stored |= {key: json.loads(value) for key, value in start.get("suited", {}).items()}
        return {key.replace("-", "_"): value for key, value in stored.items()}

    def set(self, **settings: object) -> None:
        """Changes live settings, such as budget or lr, and waits until the trainer has taken them."""
        call("set", str(self.path), *(f"{key.replace('_', '-')}={spell(value)}" for key, value in settings.items()))

    def pause(self) -> None:
        """Holds the run until resume."""
        call("pause", str(self.path))

    def module(self) -> Network:
        """Returns the best weights as a PyG module. It expects the features of graph(), which may have been scaled."""
        with needs("pyg"):
            from rsc_tui import pyg

        return pyg.load(self.path / "best.safetensors")

    def graph(self) -> Data:
        """Returns the graph as the run saw it, with its features encoded and scaled, and its split."""
        with needs("pyg"):
            import torch
            from torch_geometric.data import Data

        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch) / "graph.npz"
            call("bench", f"--config={self.path}", f"--save={path}")
            with np.load(path) as arrays:
                tensors = {name: torch.from_numpy(arrays[name]) for name in arrays}
        return Data(**{name: each.long() if each.dtype == torch.int32 else each for name, each in tensors.items()})


class Search(Job):
    """A search for the best model. predict takes that model or, with ensemble=True, the mean of the best few."""

    _opener = "open_search"

    def _standing(self) -> Json:
        standing = json.loads(call("runs", str(self.path), "--json"))
        if not isinstance(standing, dict):
            raise Error(f"{self.path} is not a search's folder: give one that tune made")
        return standing

    def _describe(self, standing: Json) -> str:
        text = f"{standing['state']}, {standing['trials']} trials in {standing['seconds']:.0f} s"
        leader = next(iter(standing["leaderboard"] or []), {"val": None})
        if standing["val"] is not None:
            return f"{text}, validation {standing['metric']} {standing['val']:.4f} over fresh seeds"
        return text if leader["val"] is None else f"{text}, best validation {standing['metric']} {leader['val']:.4f}"

    @property
    def best(self) -> Run:
        """The run that predict takes."""
        name = self._standing()["best_run"]
        if not name:
            raise Error(f"no trial of {self.path} has ended with a score yet: call wait()")
        return self.trial(name)

    def trial(self, name: str) -> Run:
        """Returns a trial by its name on the leaderboard, to read, steer or stop."""
        return Run(self.path / name)

    def leaderboard(self) -> pd.DataFrame:
        """Returns a row for each trial, best first, with a column for each setting that was varied."""
        entries = self._standing()["leaderboard"] or []
        text = io.StringIO()
        rows = [entry.pop("settings") | entry for entry in entries]
        own = ["trial", "state", "val", "epochs", "seconds"]
        varied = sorted({key for row in rows for key in row} - set(own))
        writer = csv.DictWriter(text, own + varied)
        writer.writeheader()
        writer.writerows(rows)
        return read_table(text.getvalue()).rename(columns=lambda name: name.replace("-", "_"))
