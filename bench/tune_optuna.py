"""Optuna's side of tune.py: its TPE sampler and median pruner, training our models in PyTorch Geometric's layers.

It has the space, the first trial, the evaluations and the patience of our search. Features are dense, as PyG loads
them, and Muon iterates in float32, since PyTorch's bf16 is slow on most processors. Loading is outside the clock.
"""

import json
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
import optuna
import torch
import torch.nn.functional as F
from peer_job import score_of

ROOT = Path(__file__).resolve().parent.parent
sys.path += [str(ROOT / "python"), str(ROOT / "scripts")]
from oracle_muon import in_float64, muon_and_adam  # noqa: E402
from rsc_tui.pyg import Network, Spec  # noqa: E402

Json = dict[str, Any]
FIRST_PRUNED_EPOCH = 20


@dataclass
class Result:
    score: float = 0.0  # the best validation score of any evaluation
    reached: float = 0.0  # when
    trials: int = 0


def suggest(trial: optuna.Trial, plan: Json) -> Json:
    """A number is drawn by its place on its axis, so that the sampler knows the order."""
    settings = dict(plan["settings"])
    for axis in plan["axes"]:
        key, values = axis["key"], values_of(axis, plan)
        if is_number(values[0]):
            settings[key] = values[trial.suggest_int(key, 0, len(values) - 1)]
        else:
            settings[key] = trial.suggest_categorical(key, values)
    if settings["model"] == "gcnii":
        settings["residual"] = settings["head"] = False
    return {key.replace("-", "_"): value for key, value in settings.items()}


def values_of(axis: Json, plan: Json) -> list[Any]:
    is_word = isinstance(plan["settings"][axis["key"]], str)
    return [value if is_word else json.loads(value) for value in axis["values"]]


def is_number(value: object) -> bool:
    return not isinstance(value, str | bool)


def defaults_of(plan: Json) -> Json:
    point = {axis["key"]: plan["settings"][axis["key"]] for axis in plan["axes"]}
    for axis in plan["axes"]:
        if is_number(point[axis["key"]]):
            point[axis["key"]] = values_of(axis, plan).index(point[axis["key"]])
    return point


class Objective:
    def __init__(self, file: Path, plan: Json, seconds: float, clock: Callable[[], float]) -> None:
        with np.load(file) as arrays:
            data = {key: torch.from_numpy(array) for key, array in arrays.items()}
        self.x, self.y, self.edges = data["x"], data["y"].long(), data["edge_index"].long()
        self.training, self.validating = (data[f"{part}_mask"].nonzero().flatten() for part in ("train", "val"))
        self.plan, self.seconds, self.clock = plan, seconds, clock
        self.operators: dict[str, torch.Tensor] = {}
        self.result, self.start = Result(), clock()

    def build(self, settings: Json) -> tuple[Network, list[torch.optim.Optimizer]]:
        torch.manual_seed(settings["seed"])
        shape = {field.name: settings[field.name] for field in fields(Spec) if field.name in settings}
        network = Network(Spec(**shape | {"features": self.x.shape[1], "classes": int(self.y.max()) + 1}))
        if settings["model"] not in self.operators:
            self.operators[settings["model"]] = network.operator(self.edges, len(self.x), directed=True)
        if settings["optimizer"] == "muon":
            return network, muon_and_adam(network, settings["lr"], settings["weight_decay"])
        return network, [torch.optim.Adam(network.parameters(), settings["lr"], weight_decay=settings["weight_decay"])]

    def __call__(self, trial: optuna.Trial) -> float:
        settings = suggest(trial, self.plan)
        network, optimizers = self.build(settings)
        operator, best, best_epoch = self.operators[settings["model"]], 0.0, 0
        self.result.trials += 1
        for epoch in range(1, settings["epochs"] + 1):
            network.train().zero_grad()
            F.cross_entropy(network(self.x, operator)[self.training], self.y[self.training]).backward()
            for optimizer in optimizers:
                optimizer.step()
            if self.clock() - self.start > self.seconds:
                trial.study.stop()
                break
            if epoch % settings["eval_every"] != 0:
                continue
            if (score := self.evaluate(network, operator)) > best:
                best, best_epoch = score, epoch
            trial.report(best, epoch)
            if trial.should_prune():
                raise optuna.TrialPruned
            if epoch - best_epoch >= settings["patience"]:
                break
        return best

    def evaluate(self, network: Network, operator: torch.Tensor) -> float:
        with torch.no_grad():
            logits = network.eval()(self.x, operator)[self.validating]
        score = score_of(logits.nan_to_num(), self.y[self.validating])
        if score > self.result.score:
            self.result.score, self.result.reached = score, self.clock() - self.start
        return score


def search_with_optuna(file: Path, plan: Json, seconds: float, threads: int, clock: Callable[[], float]) -> Result:
    """Takes a graph from `rsc-tui bench --save`, and the content of a search.json."""
    warnings.filterwarnings("ignore", message="Sparse")
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    torch.set_num_threads(threads)
    study = optuna.create_study(
        direction="maximize",
        sampler=optuna.samplers.TPESampler(seed=0),
        pruner=optuna.pruners.MedianPruner(n_startup_trials=3, n_warmup_steps=FIRST_PRUNED_EPOCH),
    )
    study.enqueue_trial(defaults_of(plan))
    objective = Objective(file, plan, seconds, clock)
    with in_float64():  # which only takes away the cast to bf16
        study.optimize(objective)
    return objective.result
