import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import rsc_tui
import scipy.sparse
import torch
from conftest import Arrays
from torch_geometric.data import Data, HeteroData

QUICK: dict[str, Any] = {"hidden": 8, "epochs": 20, "threads": 1, "device": "cpu", "progress": False}
ENDLESS = QUICK | {"epochs": 10**7, "patience": 0}


def data_of(graph: Arrays) -> Data:
    arrays = {"x": graph.features, "edge_index": graph.edges, "y": graph.labels, **graph.masks()}
    return Data(**{name: torch.from_numpy(array) for name, array in arrays.items()})


def test_every_form_of_a_graph_trains_as_the_command_does(graph: Arrays) -> None:
    data, nodes = data_of(graph), len(graph.labels)
    torch.save(data, "graph.pt")
    command = "train --data graph.pt --hidden 8 --epochs 20 --threads 1 --device cpu --out shell"
    subprocess.run([sys.executable, "-m", "rsc_tui", *command.split()], check=True)
    want = rsc_tui.open_run("shell").logits()

    adjacency = scipy.sparse.coo_array((np.ones(graph.edges.shape[1]), graph.edges), (nodes, nodes))
    table = pd.DataFrame(graph.features).add_prefix("f")
    table = table.assign(id=range(nodes), kind=graph.labels, split=np.array(["train", "val", "test"])[graph.roles])
    sparse = data.clone()
    sparse.x, sparse.name = data.x.to_sparse(), "an attribute that is no array"
    forms: dict[str, dict[str, Any]] = {
        "a Data": {"data": data},
        "a sparse Data": {"data": sparse},
        "arrays": {"edges": graph.edges, "features": graph.features, "labels": graph.labels, "splits": graph.masks()},
        "matrices": {
            "edges": adjacency,
            "features": scipy.sparse.csc_matrix(graph.features),
            "labels": graph.labels.tolist(),
            "splits": {"train_idx": range(60), "val_idx": list(range(60, 120)), "test_idx": np.arange(120, 180)},
        },
        "tables": {
            "edges": pd.DataFrame(graph.edges.T, columns=["source", "target"]),
            "features": table,
            "labels": table,
            "label_column": "kind",
        },
    }
    for name, form in forms.items():
        np.testing.assert_array_equal(rsc_tui.fit(**form, **QUICK).logits(), want, err_msg=name)


def test_predictions_have_the_users_ids_and_labels(graph: Arrays) -> None:
    ids = np.array([f"{node:03}" for node in range(len(graph.labels))])
    labels = pd.Series(np.array(["EU", "=US", "-x"])[graph.labels], index=ids)
    features = pd.DataFrame(graph.features, index=ids).sample(frac=1, random_state=0)
    run = rsc_tui.fit(edges=pd.DataFrame(ids[graph.edges.T]), features=features, labels=labels, **QUICK)
    predictions = run.predict().set_index("node").loc[ids]
    assert predictions["label"].tolist() == labels.tolist()
    tested = predictions[predictions["split"] == "test"]
    assert (tested["label"] == tested["prediction"]).mean() == pytest.approx(run.test)
    assert run.history()["val"].max() == pytest.approx(run.val)


def test_a_shuffled_table_is_matched_by_its_index(graph: Arrays) -> None:
    want = rsc_tui.fit(edges=graph.edges, features=graph.features, labels=graph.labels, **QUICK).predict()
    table = pd.DataFrame(graph.features).add_prefix("f").sample(frac=1, random_state=0)
    labels = pd.Series(graph.labels).sample(frac=1, random_state=1)
    got = rsc_tui.fit(edges=graph.edges, features=table, labels=labels, **QUICK).predict()
    assert got.sort_values("node")["label"].tolist() == want["label"].tolist() == graph.labels.tolist()


def test_the_module_gives_the_runs_logits(graph: Arrays) -> None:
    data = data_of(graph)
    data.x = data.x * 1000 + 5000  # which the run scales
    run = rsc_tui.fit(data, model="sage", **QUICK)
    network, seen = run.module(), run.graph()
    logits = network(seen.x, network.operator(seen.edge_index, seen.num_nodes))
    np.testing.assert_allclose(logits.detach().numpy(), run.logits(), atol=1e-4)
    np.testing.assert_array_equal(run.logits(data), run.logits())
    assert run.embeddings().shape == (len(graph.labels), 8)


def test_a_model_of_links_scores_a_table_of_pairs(graph: Arrays) -> None:
    run = rsc_tui.fit(edges=graph.edges, features=graph.features, task="link", **QUICK)
    scored = run.predict(pairs=pd.DataFrame(graph.edges.T[:3], columns=["source", "target"]))
    assert scored[["source", "target"]].to_numpy().tolist() == graph.edges.T[:3].tolist() and scored["known"].all()


def test_a_background_run_is_steered_stopped_and_resumed(graph: Arrays) -> None:
    run = rsc_tui.fit(data_of(graph), background=True, **ENDLESS)
    try:
        run.set(budget=0.25, lr=1e-5)
        with pytest.raises(rsc_tui.UsageError, match="budget cannot be 7"):
            run.set(budget=7)
    finally:
        run.stop()
    epochs = run.summary["epochs"] + 3
    assert run.resume(epochs=epochs, progress=False).state == "finished"
    assert run.history().iloc[-1][["epoch", "budget", "lr"]].tolist() == [epochs, 0.25, 1e-5]
    assert run.resume(progress=False).summary["epochs"] == epochs


def test_an_interrupt_stops_the_run_with_a_checkpoint(graph: Arrays) -> None:
    def interrupt_after_an_epoch() -> None:
        while not Path("run/best.safetensors").exists():
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt_after_an_epoch, daemon=True).start()
    with pytest.raises(rsc_tui.Interrupted) as interrupt:
        rsc_tui.fit(data_of(graph), out="run", **ENDLESS)
    assert rsc_tui.open_run(interrupt.value.path).state == "stopped"
    assert Path("run/checkpoint.safetensors").exists()


def test_failures_are_exceptions(graph: Arrays) -> None:
    with pytest.raises(rsc_tui.UsageError, match="unknown flag --hiden"):
        rsc_tui.fit(data_of(graph), hiden=3)
    with pytest.raises(rsc_tui.Error, match="stopped being finite"):
        rsc_tui.fit(data_of(graph), lr=1e30, optimizer="adam", **QUICK)
    with pytest.raises(TypeError, match="to_homogeneous"):
        rsc_tui.fit(HeteroData())
    with pytest.raises(TypeError, match="name the parts"):
        rsc_tui.fit(pd.DataFrame(graph.edges.T))
    with pytest.raises(rsc_tui.Error, match="not a run's folder"):
        rsc_tui.open_run("runs")

    run = rsc_tui.fit(data_of(graph), background=True, **ENDLESS)
    os.kill(json.loads((run.path / "heartbeat.json").read_text())["pid"], signal.SIGKILL)
    with pytest.raises(rsc_tui.Error, match="the trainer died"):
        run.wait(progress=False)


def test_the_same_call_extends_a_search(graph: Arrays, capsys: pytest.CaptureFixture[str]) -> None:
    first = rsc_tui.tune(data_of(graph), trials=3, seeds=1, vary={"lr": [0.02, 0.04]}, **QUICK)
    search = rsc_tui.tune(data_of(graph), trials=4, **QUICK | {"progress": True})
    board = search.leaderboard()
    assert search.path == first.path and len(board) == 4 and set(board["lr"]) <= {0.02, 0.04}
    assert search.test == search.summary["test"] is not None
    np.testing.assert_array_equal(search.logits(), search.best.logits())
    assert len(search.predict(ensemble=True)) == len(graph.labels)
    assert "finished, 4 trials" in capsys.readouterr().err


def test_numpy_is_all_that_it_needs() -> None:
    program = """
import sys
sys.modules.update(dict.fromkeys(["pandas", "pyarrow", "scipy", "torch", "torch_geometric"]))
import numpy as np, rsc_tui
nodes = np.arange(40)
run = rsc_tui.fit(edges=np.stack([nodes, (nodes + 1) % 40]), labels=nodes // 20, epochs=2, device="cpu")
print(run.logits().shape)
run.history()
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ended.stdout == "(40, 2)\n" and "pip install 'rsc-tui[pandas]'" in ended.stderr


def test_the_manuals_first_example_goes_from_a_data_to_predictions() -> None:
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    names: dict[str, Any] = {}
    exec(re.findall(r"```python\n(.*?)```", page, re.S)[0], names)
    assert len(names["predictions"]) == names["data"].num_nodes and names["run"].test > 0.8
