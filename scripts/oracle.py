"""Trains the oracle's cases in PyTorch Geometric, in float64, and compares the results with the stored ones.

    python scripts/oracle.py [CASE ...]
    python scripts/oracle.py --write CASE

To add a case, put its "data", "init" and "flags" in a JSON file of the oracle's folder, and --write it.
That fills in its losses, and draws its starting weights unless their file exists.
"""

import argparse
import json
import math
import sys
import warnings
from dataclasses import MISSING, fields
from pathlib import Path
from typing import TypedDict

import numpy as np
import torch
from oracle_muon import in_float64, muon_and_adam
from oracle_tasks import Classes, Graph, Links, Numbers, Task
from oracle_topk import TopK
from safetensors.torch import load_file, save_file

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "python"))
from rsc_tui.pyg import LinkScore, Network, Spec  # noqa: E402

FOLDER = ROOT / "trainer" / "testdata" / "oracle"
DECIMALS = 6
TOLERANCE = 10.0**-DECIMALS


class Case(TypedDict, total=False):
    data: str
    init: str
    flags: str
    loss: list[float]  # by epoch, before its update
    val: list[float]  # by epoch, after its update
    k: dict[str, list[int]]  # by epoch of an allocation, then site


def parse_flags(flags: str) -> argparse.Namespace:
    """Takes the flags that this script can follow, with the defaults of --preset plain, and no others."""
    parser = argparse.ArgumentParser("a case's flags", allow_abbrev=False)
    defaults = {field.name: field.default for field in fields(Spec) if field.default is not MISSING}
    defaults |= {"directed": False, "epochs": 400, "lr": 0.01, "weight_decay": 0.0}
    defaults |= {"budget": 0.1, "switch": 0.8, "sampler": "importance", "eval_every": 5}
    for name, default in defaults.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(default, bool):
            parser.add_argument(flag, default=default, nargs="?", const=True, type=lambda text: text == "true")
        else:
            parser.add_argument(flag, default=default, type=type(default))
    parser.add_argument("--optimizer", default="adam", choices=["adam", "muon"])
    parser.add_argument("--allocator", default="greedy", choices=["greedy", "uniform"])
    parser.add_argument("--class-weight", default="none", choices=["none", "balanced"])
    parser.add_argument("--lr-schedule", default="constant", choices=["constant", "cosine"])
    parser.add_argument("--task", default="classification", choices=["classification", "regression", "link"])
    parser.add_argument("--metric", choices=["mae"])
    if "--task link" in flags:
        parser.set_defaults(layers=2)
    options = parser.parse_args(flags.split())
    if options.dropout or options.input_dropout or options.attention_dropout:
        parser.error("PyTorch cannot repeat rsc-tui's random draws: use --dropout 0, and no other dropout")
    if options.budget < 1 and options.sampler != "topk":
        parser.error("PyTorch cannot repeat rsc-tui's random draws: use --budget 1, or --sampler topk")
    if options.model == "saint":
        parser.error("PyTorch cannot repeat rsc-tui's random walks: use --model sage")
    return options


def task_of(graph: Graph, options: argparse.Namespace) -> Task:
    if options.task == "link":
        return Links(graph, options, LinkScore.scale, LinkScore.offset)
    return Numbers(graph, options) if options.task == "regression" else Classes(graph, options)


def train(case: Case, write: bool) -> Case:
    options = parse_flags(case["flags"])
    graph = {key: torch.from_numpy(array) for key, array in np.load(FOLDER / case["data"]).items()}
    x, task = graph["x"].double(), task_of(graph, options)
    options.features, options.classes = x.shape[1], task.width

    torch.manual_seed(0)
    network = Network(Spec(**{field.name: getattr(options, field.name) for field in fields(Spec)}))
    init = FOLDER / case["init"]
    if write and not init.exists():
        save_file(network.state_dict(), init)
    network.load_state_dict(network.state_dict() | load_file(init))  # a file may lack the running statistics
    network.double()
    operator = network.operator(graph["edge_index"], len(x), graph.get("edge_weight"), options.directed)
    optimisers: list[torch.optim.Optimizer]
    if options.optimizer == "muon":
        optimisers = muon_and_adam(network, options.lr, options.weight_decay)
    else:
        optimisers = [torch.optim.Adam(network.parameters(), lr=options.lr, weight_decay=options.weight_decay)]
    sampler = TopK(network.convs, operator, options.budget, options.allocator) if options.budget < 1 else None

    result = Case(loss=[], val=[], k={})
    for epoch in range(1, options.epochs + 1):
        if sampler:
            sampler.begin(epoch, switched=epoch > math.floor(options.switch * options.epochs + 1e-9))
        cosine = (1 + math.cos(math.pi * (epoch - 1) / options.epochs)) / 2
        network.train()
        network.zero_grad()
        loss = task.loss(network(x, operator), epoch)
        loss.backward()
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = options.lr * (cosine if options.lr_schedule == "cosine" else 1)
            with in_float64():
                optimiser.step()
        network.eval()
        for norm in network.modules():
            if isinstance(norm, torch.nn.BatchNorm1d):
                norm.train()  # an evaluation takes its own pass's statistics
        with torch.no_grad():
            result["val"].append(task.score(network(x, operator)))
        result["loss"].append(loss.item())
        if sampler and sampler.refreshing:
            result["k"][str(epoch)] = sampler.kept_counts()
    if options.eval_every != 1:  # rsc-tui would have no score to compare at most epochs
        del result["val"]
    if not result["k"]:
        del result["k"]
    return result


def agrees(name: str, stored: Case, result: Case) -> bool:
    if len(stored.get("loss", [])) != len(result["loss"]):
        print(f"{name:16} does not have a loss for each epoch: --write it")
        return False
    loss = np.abs(np.subtract(stored["loss"], result["loss"])).max()
    val = np.abs(np.subtract(stored["val"], result["val"])).max() if "val" in stored else 0.0
    same_k = stored.get("k") == result.get("k")
    good = bool(loss <= TOLERANCE and val <= TOLERANCE and same_k)
    remarks = f"  val {val:.1e}" if "val" in stored else ""
    remarks += ("  k equal" if same_k else f"  k {result.get('k')}") if "k" in stored | result else ""
    print(f"{name:16} {'ok   ' if good else 'WRONG'} loss {loss:.1e}{remarks}")
    return good


def store(cases: dict[str, Case], path: Path) -> None:
    """Writes a case a line, so that a change shows in a diff."""
    rounded = json.loads(json.dumps(cases), parse_float=lambda text: round(float(text), DECIMALS))
    lines = [f"{json.dumps(name)}: {json.dumps(case)}" for name, case in rounded.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="CASE", help="the cases to train; all, if none is named")
    parser.add_argument("--write", action="store_true", help="store the results of the named cases")
    options = parser.parse_args()
    files: dict[Path, dict[str, Case]] = {path: json.loads(path.read_text()) for path in sorted(FOLDER.glob("*.json"))}
    known = [name for cases in files.values() for name in cases]
    if set(options.names) - set(known) or (options.write and not options.names):
        parser.error(f"name some of the cases in {FOLDER}: {', '.join(known)}")

    warnings.filterwarnings("ignore", message="Sparse")
    good = True
    for path, cases in files.items():
        chosen = [name for name in cases if name in (options.names or known)]
        for name in chosen:
            result = train(cases[name], options.write)
            if options.write:
                cases[name].update(result)
            good &= agrees(name, cases[name], result)
        if options.write and chosen:
            store(cases, path)
    return 0 if good else 1


if __name__ == "__main__":
    sys.exit(main())
