"""Times rsc_tui.fit on a PyG Data beside the same run from the shell. It needs the package, with its pyg extra.

    python bench/fit_overhead.py --nodes 60000

The shell's graph is on the disk already, and fit must save its own. Each is timed in turn, with fresh folders.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import rsc_tui
import torch
from torch_geometric.data import Data


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--nodes", type=int, default=60_000)
    parser.add_argument("--degree", type=int, default=100)
    parser.add_argument("--width", type=int, default=602)
    parser.add_argument("--epochs", type=int, default=5)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "graph.npz"
        shape = [f"--{name}={getattr(options, name)}" for name in ("nodes", "degree", "width")]
        subprocess.run([rsc_tui.binary(), "bench", *shape, f"--save={file}"], check=True)
        with np.load(file) as arrays:
            data = Data(**{name: torch.from_numpy(arrays[name]) for name in arrays})
        data.edge_index = data.edge_index.long()
        shell, fit = [], []
        for repeat in range(options.repeats):
            folder, start = Path(scratch) / str(repeat), time.perf_counter()
            flags = [f"--data={file}", f"--epochs={options.epochs}", f"--out={folder / 'shell'}", "--quiet"]
            subprocess.run([rsc_tui.binary(), "train", *flags], check=True, stdout=subprocess.DEVNULL)
            between = time.perf_counter()
            rsc_tui.fit(data, epochs=options.epochs, out=folder / "fit", progress=False)
            shell.append(between - start)
            fit.append(time.perf_counter() - between)
    print(f"shell {median(shell):.2f} s, fit {median(fit):.2f} s, {median(fit) - median(shell):+.2f} s")


if __name__ == "__main__":
    main()
