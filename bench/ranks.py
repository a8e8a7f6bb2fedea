"""Measures what sharing one graph among ranks gains: a step's time, the largest rank's memory, and the bytes sent.

    python3 bench/ranks.py ./rsc-tui graph.npz --launcher "mpirun --bind-to none"

If the graph's file is not there, it is made: a block model of Reddit's size. Every rank has one CPU thread.
"""

import argparse
import json
import os
import shlex
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import median

MODEL = "--preset plain --model gcn --layers 3 --hidden 256 --eval-every 0 --device cpu --threads 1".split()
EXACT = ["--budget", "1"]
SAMPLED = "--sampler whole --budget 0.1 --switch 1".split()


@dataclass
class Measured:
    step_ms: float
    peak_bytes: int  # of the largest process
    sent: float  # by all ranks in a step


@dataclass
class Job:
    binary: str
    graph: str
    launcher: list[str]

    def train(self, ranks: int, epochs: int, flags: list[str]) -> Measured:
        """The first epoch is left out, since a run that samples takes it exactly."""
        with tempfile.TemporaryDirectory() as folder:
            command = [*self.launcher, "-n", str(ranks)] if ranks > 1 else []
            command += [self.binary, "train", "--quiet", "--data", self.graph, "--out", folder, *MODEL, *flags]
            with subprocess.Popen([*command, "--epochs", str(epochs)], stdout=subprocess.DEVNULL) as process:
                _, status, usage = os.wait4(process.pid, 0)
            if status != 0:
                raise SystemExit(f"{shlex.join(command)} failed")
            events = map(json.loads, Path(folder, "events.jsonl").read_text().splitlines())
            steps = [event for event in events if event["type"] == "epoch"][1:]
        return Measured(
            step_ms=median(step["ms"]["step"] for step in steps),
            peak_bytes=1024 * usage.ru_maxrss,
            sent=median(sum(rank["sent"] for rank in step.get("ranks", [])) for step in steps),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("graph")
    parser.add_argument("--launcher", default="mpirun")
    parser.add_argument("--ranks", type=int, nargs="+", default=[2, 4])
    parser.add_argument("--epochs", type=int, default=6)
    args = parser.parse_args()
    if not Path(args.graph).exists():
        size = "--nodes 233000 --degree 100 --width 602".split()
        subprocess.run([args.binary, "bench", *size, "--save", args.graph], check=True)

    job = Job(args.binary, args.graph, shlex.split(args.launcher))
    one = job.train(1, args.epochs, EXACT)
    print("| Ranks | Exact step | Speed-up | Peak memory | Over one's | Sent | At C = 0.1 |")
    print("|--:|--:|--:|--:|--:|--:|--:|")
    print(f"| 1 | {one.step_ms:.0f} ms | | {one.peak_bytes / 1e6:.0f} MB | | | |", flush=True)
    for ranks in args.ranks:
        sampled = job.train(ranks, args.epochs, SAMPLED)  # first, since it may have to partition the graph
        exact = job.train(ranks, args.epochs, EXACT)
        print(
            f"| {ranks} | {exact.step_ms:.0f} ms | {one.step_ms / exact.step_ms:.2f}× "
            f"| {exact.peak_bytes / 1e6:.0f} MB | {exact.peak_bytes / one.peak_bytes:.2f} "
            f"| {exact.sent / 1e6:.0f} MB | {sampled.sent / exact.sent:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
