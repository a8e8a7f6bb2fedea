"""Measures regression and link prediction: an epoch against PyTorch Geometric's, and the scores with no other flags.

    go build . && python bench/tasks.py ./rsc-tui FOLDER

FOLDER has the published graphs that CONTRIBUTING.md lists. Run it while the machine is idle.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path
from statistics import mean, median

import peer

JOBS = [
    ("chameleon-traffic", "regression"),
    ("planetoid-cora", "link"),
    ("planetoid-citeseer", "link"),
    ("amazon-photo", "link"),
]
PEERS_MODEL = ["--layers", "3", "--residual", "--head"]


def train(options: argparse.Namespace, folder: Path, flags: list[str]) -> None:
    hardware = ["--device", options.device, "--threads", str(options.threads)]
    command = [options.binary, "train", "--quiet", "--out", str(folder), *hardware, *flags]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def epoch_ms(options: argparse.Namespace, flags: list[str]) -> float:
    """By the clock, with an evaluation after every fifth epoch, as the peer has."""
    with tempfile.TemporaryDirectory() as folder:
        train(options, Path(folder), [*flags, "--epochs", "50"])
        events = map(json.loads, Path(folder, "events.jsonl").read_text().splitlines())
        seconds = [event["seconds"] for event in events if event["type"] == "epoch" and event["epoch"] % 5 == 0]
    return float(1000 * median(later - earlier for earlier, later in pairwise(seconds)) / 5)


def speed(options: argparse.Namespace, data: list[str], task: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder, "graph.npz"))
        subprocess.run([options.binary, "bench", *data, "--save", file], check=True)
        arguments = [file, task, "--device", options.device]
        theirs = float(peer.run_script(sys.executable, options.threads, "peer_task.py", arguments))
    text = f"PyG {theirs:.1f} ms"
    for name, flags in ("defaults", []), ("PyG's model and Adam", [*PEERS_MODEL, "--optimizer", "adam"]):
        ours = epoch_ms(options, [*data, "--task", task, *flags])
        text += f"; {name} {ours:.1f} ms, {theirs / ours:.1f}×"
    return text


def scores(options: argparse.Namespace, flags: list[str]) -> str:
    texts = []
    for budget in "auto", "1":
        with tempfile.TemporaryDirectory() as folder:
            runs = [Path(folder, str(seed)) for seed in range(options.seeds)]
            for run in runs:
                train(options, run, [*flags, "--budget", budget, "--seed", run.name])
            summaries = [json.loads((run / "summary.json").read_text()) for run in runs]
        texts.append(f"{mean(summary['test'] for summary in summaries):.4f} at budget {budget}")
    if baseline := summaries[0].get("baseline"):
        texts.append(f"{baseline['test']:.4f} by {baseline['name']}")
    return f"test {summaries[0]['metric']} " + ", ".join(texts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("graphs", type=Path)
    parser.add_argument("--device", default="cpu", help="cpu, cuda or cuda:N")
    parser.add_argument("--threads", type=int, default=0, help="0 takes all")
    parser.add_argument("--seeds", type=int, default=5, help="0 leaves out the scores")
    options = parser.parse_args()
    for name, task in JOBS:
        data = ["--data", str(options.graphs / name)]
        print(f"{name}, {task}: {speed(options, data, task)}", flush=True)
        if options.seeds:
            print(f"{name}, {task}: {scores(options, [*data, '--task', task])}", flush=True)


if __name__ == "__main__":
    main()
