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

import peer
from contenders import Ours, Row

# The graphs of CONTRIBUTING.md's "Published graphs", by the flags that read them from that folder.
GRAPHS = {
    "Tolokers": "--data tolokers",
    "Amazon Photo": "--data amazon-photo --splits amazon-photo-split/amazon-photo_split.npz",
    "Cora": "--data planetoid-cora",
    "Citeseer": "--data planetoid-citeseer",
    "Squirrel": "--data squirrel-directed",
    "Twitch": "--edges twitch/edges.csv --features twitch/features.csv --labels twitch/target.csv",
}
MARGIN = 0.005
REFERENCE, DEFAULTS, EXACT = "PyG, Adam", "rsc-tui", "rsc-tui --budget 1"

Curve = list[dict[str, float]]


def seconds_to(target: float, curve: Curve) -> float:
    """It is infinite for a run that ended below the target."""
    return next((point["seconds"] for point in curve if (point["val"] or 0) >= target - 1e-9), math.inf)


def over(slow: float, fast: float) -> float:
    """A run that never gets there is no faster than any other."""
    return 0 if math.isinf(fast) else slow / fast


@dataclass
class Jobs:
    ours: Ours
    pythons: dict[str, str]  # by library
    graphs: Path
    seeds: int
    targets: Path  # a JSON file, in which they are kept for the next time

    def train_ours(self, graph: str, seed: int, *flags: str) -> Curve:
        with tempfile.TemporaryDirectory() as folder:
            command = [self.ours.binary, "train", "--quiet", "--out", folder, "--seed", str(seed), *flags]
            command += [*GRAPHS[graph].split(), "--device", "cpu", "--threads", str(self.ours.threads)]
            subprocess.run(command, cwd=self.graphs, check=True, stdout=subprocess.DEVNULL)
            events = map(json.loads, Path(folder, "events.jsonl").read_text().splitlines())
            return [event for event in events if event["type"] == "epoch"]

    def train_peer(self, file: str, seed: int, library: str, *flags: str) -> Curve:
        arguments = [file, "--library", library, "--seed", str(seed), *flags]
        curve: Curve = json.loads(peer.run_script(self.pythons[library], self.ours.threads, "peer_job.py", arguments))
        return curve

    def target(self, graph: str, file: str, seed: int) -> float:
        known: dict[str, float] = json.loads(self.targets.read_text()) if self.targets.exists() else {}
        if (key := f"{graph}, seed {seed}") not in known:
            known[key] = max(point["val"] for point in self.train_peer(file, seed, "pyg")) - MARGIN
            self.targets.write_text(json.dumps(known, indent=1))
        return known[key]

    def race(self, graph: str, file: str, seed: int) -> dict[str, float]:
        target = self.target(graph, file, seed)
        curves = {DEFAULTS: self.train_ours(graph, seed), EXACT: self.train_ours(graph, seed, "--budget", "1")}
        for library in self.pythons:
            for optimizer in ("adam", "muon"):
                name = f"{peer.TITLES[library]}, {optimizer.title()}"
                curves[name] = self.train_peer(file, seed, library, "--optimizer", optimizer, "--target", str(target))
        return {name: seconds_to(target, curve) for name, curve in curves.items()}

    def rows(self, folder: Path) -> Iterator[Row]:
        """Each program's time is its median over the seeds, and the fastest peer is the one whose median is least."""
        gains: dict[str, list[float]] = {REFERENCE: [], "the fastest peer": [], EXACT: []}
        for graph, flags in GRAPHS.items():
            file = str(folder / f"{graph}.npz")
            save = [self.ours.binary, "bench", *flags.split(), "--feature-norm", "none", "--save", file]
            subprocess.run(save, cwd=self.graphs, check=True)
            races = [self.race(graph, file, seed) for seed in range(self.seeds)]
            seconds = {name: median(race[name] for race in races) for name in races[0]}
            fastest = min(time for name, time in seconds.items() if name not in (DEFAULTS, EXACT))
            for ratios, time in zip(gains.values(), (seconds[REFERENCE], fastest, seconds[EXACT]), strict=True):
                ratios.append(over(time, seconds[DEFAULTS]))
            result = ", ".join(f"{ratios[-1]:.2f}×" for ratios in gains.values())
            yield f"Time to the score; {graph}", result, "; ".join(f"{n} {s:.3f} s" for n, s in seconds.items())
        for name, ratios in gains.items():
            yield f"Time to the score against {name}; median", f"{median(ratios):.2f}×", f"over {self.seeds} seeds"
