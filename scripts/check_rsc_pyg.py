"""Trains a short run of each model and option, and checks that rsc_tui.pyg gives its logits.

go build . && python scripts/check_rsc_pyg.py ./rsc-tui
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import torch

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "python"))
from rsc_tui import pyg  # noqa: E402

GRAPH = ROOT / "trainer" / "testdata" / "oracle" / "weighted.npz"
NUMBERS = GRAPH.with_name("numbers.npz")
TOLERANCE = 1e-4  # of the largest logit

OPTIONS = [
    "--model gcn",
    "--model gcn --layers 1",
    "--model gcn --norm none --directed",
    "--model gcn --norm layer --residual --head --input-dropout 0.2",
    "--model gcn --weighted --residual",
    "--model gcn --weighted --directed --norm none",
    "--model sage",
    "--model sage --directed --norm none",
    "--model sage --self-loops --head --layers 1",
    "--model sage --weighted --directed",
    "--model sage --weighted --self-loops --norm layer --residual",
    "--model saint",
    "--model saint --weighted --self-loops --residual --head",
    "--model gcnii --gcnii-alpha 0.3 --gcnii-theta 1.5",
    "--model gcnii --norm none --directed",
    "--model gcnii --norm layer --weighted --input-dropout 0.5",
    "--model gat",
    "--model gat --heads 4 --directed --attention-dropout 0.3",
    "--model gat --heads 2 --norm layer --residual --head",
    "--model gat --heads 3 --layers 1 --residual",
    "--model mlp",
    "--model mlp --norm layer --residual --head",
    "--task regression --model gcn",
    "--task link --model gcn",
    "--task link --model sage --head --weighted",
]
RUNS = ["--model gcn", *(f"--preset plain {options}" for options in OPTIONS)]  # the first is the default model


def difference(binary: str, flags: list[str], run: Path) -> float:
    data = NUMBERS if "regression" in flags else GRAPH
    graph = {key: torch.from_numpy(array) for key, array in np.load(data).items()}
    train = ["train", "--data", str(data), "--hidden", "24", "--epochs", "20", "--out", str(run), *flags]
    train += ["--feature-norm", "none"]  # PyG is given the features as they are stored
    predict = ["predict", str(run), "--to", str(run / "logits.npy")]
    subprocess.run([binary, *train], check=True, capture_output=True, text=True)
    if "link" in flags:  # as another graph, it keeps all its edges
        np.savetxt(run / "pairs.csv", graph["edge_index"].t(), fmt="%d", delimiter=",")
        other = shutil.copy(data, run / "other.npz")
        predict = ["predict", str(run), "--data", str(other), "--pairs", str(run / "pairs.csv"), "--to", "-"]
    printed = subprocess.run([binary, *predict], check=True, capture_output=True, text=True).stdout

    network = pyg.load(run / "best.safetensors")
    operator = network.operator(graph["edge_index"], len(graph["x"]), graph["edge_weight"], "--directed" in flags)
    theirs = network(graph["x"], operator).detach()
    if "link" in flags:
        theirs = network.link_logits(theirs, graph["edge_index"].long()).sigmoid()
        ours = torch.from_numpy(np.loadtxt(printed.splitlines(), delimiter=",", skiprows=1, usecols=2))
    else:
        theirs = network.in_units(theirs) if "regression" in flags else theirs
        ours = torch.from_numpy(np.load(run / "logits.npy"))
    return float((theirs - ours).abs().max() / ours.abs().max())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", help="the rsc-tui to train with")
    binary = parser.parse_args().binary
    warnings.filterwarnings("ignore", message="Sparse")
    good = True
    for flags in RUNS:
        with tempfile.TemporaryDirectory() as folder:
            try:
                error = difference(binary, flags.split(), Path(folder, "run"))
            except subprocess.CalledProcessError as failure:
                error = float("nan")
                print(failure.stderr.strip(), file=sys.stderr)
        good &= error <= TOLERANCE
        print(f"{'ok   ' if error <= TOLERANCE else 'WRONG'} {error:.1e}  {flags}")
    return 0 if good else 1


if __name__ == "__main__":
    sys.exit(main())
