"""Times an epoch of regression or link prediction in peer_job.py's model, and prints its milliseconds.

    python bench/peer_task.py graph.npz link

The graph is from `rsc-tui bench --save`, without --task. An epoch is a step under Adam, and a fifth of an evaluation.
"""

import argparse
import time
import warnings
from statistics import median

import numpy as np
import torch
import torch.nn.functional as F
from peer_job import EVALUATE_EVERY, WIDTH, Network, operator_of
from peer_model import transposed_once
from sklearn.metrics import r2_score, roc_auc_score
from torch import Tensor

ROUNDS = 6


class Numbers:
    def __init__(self, data: dict[str, Tensor]) -> None:
        self.edges, self.width, self.y = data["edge_index"].long(), data["y"].shape[1], data["y"].log1p()
        self.training, self.validating = (data[f"{part}_mask"].nonzero().flatten() for part in ("train", "val"))

    def loss(self, outputs: Tensor) -> Tensor:
        return F.mse_loss(outputs[self.training], self.y[self.training])

    def score(self, outputs: Tensor) -> float:
        return float(r2_score(self.y[self.validating].cpu(), outputs[self.validating].cpu()))


class Links:
    """A pair's logit is the dot product of its embeddings."""

    def __init__(self, data: dict[str, Tensor]) -> None:
        edges = data["edge_index"].long()
        pairs = edges[:, edges[0] < edges[1]]
        count = pairs.shape[1]
        self.training, self.validating, _ = pairs[:, torch.randperm(count)].tensor_split(
            [int(0.85 * count), int(0.9 * count)], dim=1
        )
        self.edges, self.width = torch.cat([self.training, self.training.flip(0)], dim=1), WIDTH

    @staticmethod
    def logits(outputs: Tensor, edges: Tensor) -> tuple[Tensor, Tensor]:
        """Those of the edges, and of as many random pairs."""
        others = torch.randint_like(edges, len(outputs))
        return (outputs[edges[0]] * outputs[edges[1]]).sum(dim=1), (outputs[others[0]] * outputs[others[1]]).sum(dim=1)

    def loss(self, outputs: Tensor) -> Tensor:
        of_edges, of_others = self.logits(outputs, self.training)
        return F.softplus(-of_edges).mean() + F.softplus(of_others).mean()

    def score(self, outputs: Tensor) -> float:
        logits = torch.cat(self.logits(outputs, self.validating))
        return float(roc_auc_score(np.repeat([1, 0], len(logits) // 2), logits.cpu()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("graph")
    parser.add_argument("task", choices=["regression", "link"])
    parser.add_argument("--device", default="cpu", help="cpu, cuda or cuda:N")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", message="Sparse")
    with np.load(options.graph) as file:
        data = {key: torch.from_numpy(array).to(options.device) for key, array in file.items()}
    x, task = data["x"], Links(data) if options.task == "link" else Numbers(data)
    sparse_x = transposed_once(x.to_sparse_csr()) if (x != 0).float().mean() < 0.1 else None
    network = Network(x, sparse_x, operator_of("pyg", task.edges, len(x)), task.width).to(x.device)
    optimizer, seconds = torch.optim.Adam(network.parameters(), lr=0.01), []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        network.train()
        for _ in range(EVALUATE_EVERY):
            network.zero_grad()
            task.loss(network()).backward()
            optimizer.step()
        network.eval()
        with torch.no_grad():
            task.score(network())  # it waits for a GPU
        seconds.append(time.perf_counter() - start)
    print(1000 * median(seconds[1:]) / EVALUATE_EVERY)


if __name__ == "__main__":
    main()
