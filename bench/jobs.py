"""Times whole jobs: the seconds in which each program reaches a validation score.

The score is the best that PyTorch Geometric reaches under Adam with the same seed, less half a point.
"""

import json
import math
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import TypedDict

import peer
from contenders import Ours, Row

# The graphs of CONTRIBUTING.md's "Published graphs", by the flags that read them from that folder.
GRAPHS = {
    "Tolokers": "--data tolokers/tolokers.npz",
    "Amazon Photo": "--data amazon-photo --splits amazon-photo-split/amazon-photo_split.npz",
    "Cora": "--data planetoid-cora",
    "Citeseer": "--data planetoid-citeseer",
    "Squirrel": "--data squirrel-directed",
    "Twitch": "--edges twitch/edges.csv --features twitch/features.csv --labels twitch/target.csv",
}
REFERENCE, DEFAULTS, EXACT = "PyG, Adam", "rsc-tui", "rsc-tui --budget 1"

Curve = list[dict[str, float]]


class PeerRuns(TypedDict):
    """What peer_job.py prints."""

    targets: list[float]  # by seed
    curves: dict[str, list[Curve]]  # by optimiser, and then seed


def seconds_to(target: float, curve: Curve) -> float:
    """It is infinite for a run that ended below the target."""
    return next((point["seconds"] for point in curve if (point["val"] or 0) >= target - 1e-9), math.inf)


def seconds_text(seconds: float) -> str:
    return "never" if math.isinf(seconds) else f"{seconds:.3f} s"


def over(slow: float, fast: float) -> float:
    """A run that never gets there is no faster than any other."""
    return 0 if math.isinf(fast) else slow / fast


@dataclass
class Jobs:
    ours: Ours
    pythons: dict[str, str]  # by library
    graphs: Path
    seeds: int
    device: str

    def train_ours(self, graph: str, seed: int, *flags: str) -> Curve:
        with tempfile.TemporaryDirectory() as folder:
            command = [self.ours.binary, "train", "--quiet", "--out", folder, "--seed", str(seed), *flags]
            command += [*GRAPHS[graph].split(), "--device", self.device, "--threads", str(self.ours.threads)]
            subprocess.run(command, cwd=self.graphs, check=True, stdout=subprocess.DEVNULL)
            events = map(json.loads, Path(folder, "events.jsonl").read_text().splitlines())
            return [event for event in events if event["type"] == "epoch"]

    def train_peer(self, file: str, library: str, targets: list[float]) -> PeerRuns:
        arguments = [file, "--library", library, "--device", self.device, "--seeds", str(self.seeds)]
        if targets:
            arguments += ["--targets", *map(str, targets)]
        runs: PeerRuns = json.loads(peer.run_script(self.pythons[library], self.ours.threads, "peer_job.py", arguments))
        return runs

    def race(self, graph: str, file: str) -> dict[str, float]:
        """Returns each program's median time over the seeds. PyG comes first, and sets the targets."""
        targets: list[float] = []
        curves: dict[str, list[Curve]] = {}
        for library in self.pythons:
            runs = self.train_peer(file, library, targets)
            targets = runs["targets"]
            curves |= {f"{peer.TITLES[library]}, {name}": by_seed for name, by_seed in runs["curves"].items()}
        for seed in range(self.seeds):
            curves.setdefault(DEFAULTS, []).append(self.train_ours(graph, seed))
            curves.setdefault(EXACT, []).append(self.train_ours(graph, seed, "--budget", "1"))
        return {name: median(map(seconds_to, targets, by_seed)) for name, by_seed in curves.items()}

    def wide_rows(self) -> Iterator[Row]:
        """Times the automatic budget to an exact run's best validation score, less half a point, at width 256."""
        for graph in ("Tolokers", "Amazon Photo"):
            exact, sampled = [], []
            for seed in range(self.seeds):
                curve = self.train_ours(graph, seed, "--hidden", "256", "--budget", "1")
                target = max(point["val"] or 0 for point in curve) - peer.MARGIN
                exact.append(seconds_to(target, curve))
                sampled.append(seconds_to(target, self.train_ours(graph, seed, "--hidden", "256")))
            detail = f"{seconds_text(median(sampled))} against {seconds_text(median(exact))}"
            yield f"auto against --budget 1, width 256; {graph}", f"{over(median(exact), median(sampled)):.2f}×", detail

    def rows(self, folder: Path) -> Iterator[Row]:
        gains: dict[str, list[float]] = {REFERENCE: [], "the fastest peer": [], EXACT: []}
        for graph, flags in GRAPHS.items():
            file = str(folder / f"{graph}.npz")
            save = [self.ours.binary, "bench", *flags.split(), "--feature-norm", "none", "--save", file]
            subprocess.run(save, cwd=self.graphs, check=True)
            seconds = self.race(graph, file)
            fastest = min(time for name, time in seconds.items() if name not in (DEFAULTS, EXACT))
            for ratios, time in zip(gains.values(), (seconds[REFERENCE], fastest, seconds[EXACT]), strict=True):
                ratios.append(over(time, seconds[DEFAULTS]))
            result = "; ".join(f"{ratios[-1]:.2f}× {name}" for name, ratios in gains.items())
            detail = "; ".join(f"{name} {seconds_text(time)}" for name, time in seconds.items())
            yield f"Time to the score; {graph}", result, detail
        for name, ratios in gains.items():
            detail = f"on {self.device}, over {len(ratios)} graphs and {self.seeds} seeds"
            yield f"Time to the score against {name}; median", f"{median(ratios):.2f}×", detail
