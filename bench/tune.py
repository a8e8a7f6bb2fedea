"""Measures `rsc-tui tune` on the published graphs of CONTRIBUTING.md, and prints a Markdown table.

    python bench/tune.py gain ./rsc-tui GRAPHS --time 3m
    python bench/tune.py optuna ./rsc-tui GRAPHS --seconds 600 --only Cora Tolokers "Amazon Photo"

gain    The test score of a search, beside that of the defaults with the same fresh seeds.
optuna  The time in which a search reaches the validation score that Optuna reaches with PyTorch Geometric, over the
        same space. It needs optuna, torch>=2.9, torch_geometric and scikit-learn.

On a machine that does other work, give --threads 1, with --trials for gain and --cpu-seconds for optuna.
"""

import argparse
import json
import math
import os
import re
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from jobs import GRAPHS

FRESH_SEEDS = (1, 2, 3)
LEADER = re.compile(r"leads with validation ([\d.]+)%")


@dataclass
class Benchmark:
    options: argparse.Namespace
    scratch: Path

    def command(self, name: str, graph: str, *flags: str) -> list[str]:
        hardware = ["--device=cpu", f"--threads={self.options.threads}"]
        return [self.options.binary, name, *GRAPHS[graph].split(), *hardware, *flags]

    def run(self, name: str, graph: str, *flags: str) -> tuple[Path, dict[str, float]]:
        """Returns the folder of a run or a search, and its summary."""
        folder = tempfile.mkdtemp(dir=self.scratch)
        command = self.command(name, graph, "--quiet", "--json", f"--out={folder}", *flags)
        ended = subprocess.run(command, cwd=self.options.graphs, check=True, stdout=subprocess.PIPE)
        return Path(folder), json.loads(ended.stdout)

    def gain(self) -> Iterator[list[str]]:
        yield ["Graph", "Trials", "CPU seconds", "Defaults", "Search", "Gain"]
        limit = f"--trials={self.options.trials}" if self.options.trials else f"--time={self.options.time}"
        gains = []
        for graph in self.options.only:
            before = children_seconds()
            _, search = self.run("tune", graph, limit)
            seconds = children_seconds() - before
            defaults = mean(self.run("train", graph, f"--seed={seed}")[1]["test"] for seed in FRESH_SEEDS)
            gains.append(100 * (search["test"] - defaults))
            scores = [f"{100 * defaults:.2f}", f"{100 * search['test']:.2f}", f"{gains[-1]:+.2f}"]
            yield [graph, str(search["trials"]), f"{seconds:.0f}", *scores]
        yield ["Mean", "", "", "", "", f"{mean(gains):+.2f}"]

    def optuna(self) -> Iterator[list[str]]:
        from tune_optuna import search_with_optuna

        yield ["Graph", "Optuna's trials", "Its score", "First reached", "By rsc-tui", "Against all its time"]
        clock = time.process_time if self.options.cpu_seconds else time.perf_counter
        for graph in self.options.only:
            folder, _ = self.run("tune", graph, "--trials=1", "--seeds=1")  # for its plan
            plan, file = json.loads((folder / "search.json").read_text()), self.scratch / f"{graph}.npz"
            subprocess.run(self.command("bench", graph, f"--save={file}"), cwd=self.options.graphs, check=True)
            peer = search_with_optuna(file, plan, self.options.seconds, self.options.threads, clock)
            ours = self.seconds_to(graph, peer.score)
            times = [f"{peer.reached:.1f} s", "never" if math.isinf(ours) else f"{ours:.1f} s"]
            yield [graph, str(peer.trials), f"{100 * peer.score:.2f}", *times, f"{self.options.seconds / ours:.1f}×"]

    def seconds_to(self, graph: str, score: float) -> float:
        """Counts from the start of the process, with loading, to the end of the trial that reaches the score."""
        limit = f"--time={self.options.seconds}s"
        if self.options.cpu_seconds:
            limit = f"--trials={self.options.trials or 1000}"
        command = self.command("tune", graph, limit, f"--out={tempfile.mkdtemp(dir=self.scratch)}")
        clock = children_seconds if self.options.cpu_seconds else time.perf_counter
        start, reached = clock(), False
        with subprocess.Popen(
            command, cwd=self.options.graphs, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        ) as search:
            for line in search.stderr or []:
                if not reached and (leader := LEADER.search(line)) and float(leader[1]) >= round(100 * score, 2):
                    reached = True
                    search.send_signal(signal.SIGTERM)
        return clock() - start if reached else math.inf


def children_seconds() -> float:
    """The CPU time of the child processes that have ended."""
    return os.times().children_user + os.times().children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["gain", "optuna"])
    parser.add_argument("binary", type=os.path.abspath)
    parser.add_argument("graphs", type=Path, help="the folder of published graphs")
    parser.add_argument("--only", nargs="+", choices=list(GRAPHS), default=list(GRAPHS))
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--time", default="3m", help="gain: each search's time")
    parser.add_argument("--trials", type=int, help="each search's trials, in place of a time")
    parser.add_argument("--seconds", type=float, default=600, help="optuna: its time on each graph")
    parser.add_argument("--cpu-seconds", action="store_true", help="optuna: count CPU time rather than the clock")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(options, Path(scratch))
        for number, row in enumerate(benchmark.gain() if options.what == "gain" else benchmark.optuna()):
            print("| " + " | ".join(row) + " |" + ("\n|" + "---|" * len(row) if number == 0 else ""), flush=True)


if __name__ == "__main__":
    main()
