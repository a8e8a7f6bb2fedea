"""Trains what a careful user of PyTorch Geometric or DGL would write, and prints its curves as JSON.

    rsc-tui bench --data cora --feature-norm none --save cora.npz
    python bench/peer_job.py cora.npz --library pyg --seeds 3

The model is a 3x64 GCN with residuals, batch norm, dropout 0.5 and a head. Its operator and its sparse features are
transposed once, outside the clock. Seconds count from the first step, with an evaluation after every fifth.
Each seed is trained by Adam and by Muon, until it reaches its target. Without --targets, Adam trains to its end, and
its best validation score less half a point is the target.
"""

import argparse
import json
import math
import time
import warnings
from collections.abc import Callable, Iterable

import numpy as np
import torch
import torch.nn.functional as F
from peer import MARGIN
from peer_model import Product, transposed_once
from sklearn.metrics import roc_auc_score
from torch import Tensor, nn

WIDTH, LAYERS, EVALUATE_EVERY = 64, 3, 5
MOST_EPOCHS, PATIENCE = 400, 100

Curve = list[dict[str, float]]


def operator_of(library: str, edges: Tensor, nodes: int) -> Product:
    if library == "dgl":
        import dgl
        from peer_dgl import product_of

        g = dgl.add_self_loop(dgl.graph(tuple(edges.int()), num_nodes=nodes))
        g.create_formats_()
        return product_of("gcn", g)
    from torch_geometric.nn.conv.gcn_conv import gcn_norm

    entries, values = gcn_norm(edges, num_nodes=nodes)
    return transposed_once(torch.sparse_coo_tensor(entries, values, (nodes, nodes)).coalesce().to_sparse_csr())


class Network(nn.Module):
    """Each layer's one product gives the GCN's term beside the residual's."""

    def __init__(self, x: Tensor, sparse_x: Product | None, operator: Product, outputs: int) -> None:
        super().__init__()
        self.x, self.sparse_x, self.operator = x, sparse_x, operator
        self.layers = nn.ModuleList(nn.Linear(n, 2 * WIDTH, bias=False) for n in [x.shape[1]] + [WIDTH] * (LAYERS - 1))
        self.norms = nn.ModuleList(nn.BatchNorm1d(WIDTH) for _ in self.layers)
        self.head = nn.Linear(WIDTH, outputs)

    def forward(self) -> Tensor:
        h = self.x
        for layer, norm in zip(self.layers, self.norms, strict=True):
            z = self.sparse_x(layer.weight.t().contiguous()) if h is self.x and self.sparse_x else layer(h)
            h = F.dropout(norm(self.operator(z[:, :WIDTH].contiguous()) + z[:, WIDTH:]).relu(), 0.5, self.training)
        return self.head(h)


class Muon:
    """Muon on each half of the layers' weights. DGL's PyTorch is too old to have it, and PyTorch's bf16 is slow on most
    processors, so this one iterates in float32, on the Gram matrix."""

    def __init__(self, weights: Iterable[Tensor], lr: float) -> None:
        self.momenta, self.lr = {weight: torch.zeros_like(weight) for weight in weights}, lr

    def step(self) -> None:
        for weight, momentum in self.momenta.items():
            x = weight.grad.add(momentum.mul_(0.9).add_(weight.grad), alpha=0.9).view(2, WIDTH, -1)
            x /= x.norm(dim=(1, 2), keepdim=True).clamp(min=1e-7)
            gram = x @ x.mT
            identity = product = torch.eye(WIDTH, device=x.device)
            for _ in range(5):
                q = torch.baddbmm(gram, gram, gram, beta=-4.7750, alpha=2.0315).add_(identity, alpha=3.4445)
                gram, product = q @ gram @ q, q @ product
            weight.data.sub_((product @ x).view_as(weight), alpha=self.lr * 0.2 * max(x.shape[1:]) ** 0.5)


def steps_of(network: Network, optimizer: str) -> list[Callable[[], object]]:
    if optimizer == "adam":
        return [torch.optim.Adam(network.parameters(), lr=0.01).step]
    others = [*network.norms.parameters(), *network.head.parameters()]
    return [Muon(network.layers.parameters(), 0.03).step, torch.optim.Adam(others, lr=0.03).step]


def score_of(logits: Tensor, labels: Tensor) -> float:
    """ROC-AUC for two classes, and otherwise accuracy."""
    if logits.shape[1] == 2:
        return float(roc_auc_score(labels.cpu(), (logits[:, 1] - logits[:, 0]).cpu()))
    return float((logits.argmax(dim=1) == labels).float().mean())


class Trainer:
    def __init__(self, path: str, library: str, device: str) -> None:
        with np.load(path) as file:
            data = {key: torch.from_numpy(array).to(device) for key, array in file.items()}
        self.x, self.y = data["x"], data["y"].long()
        self.training, self.validating = (data[f"{part}_mask"].nonzero().flatten() for part in ("train", "val"))
        self.operator = operator_of(library, data["edge_index"].long(), len(self.x))
        self.sparse_x = transposed_once(self.x.to_sparse_csr()) if (self.x != 0).float().mean() < 0.1 else None

    def train(self, optimizer: str, seed: int, target: float) -> Curve:
        torch.manual_seed(seed)
        network = Network(self.x, self.sparse_x, self.operator, int(self.y.max()) + 1).to(self.x.device)
        steps, labels = steps_of(network, optimizer), self.y[self.training]
        curve: Curve = []
        start = time.perf_counter()
        for epoch in range(1, MOST_EPOCHS + 1):
            network.zero_grad()
            F.cross_entropy(network()[self.training], labels).backward()
            for step in steps:
                step()
            if epoch % EVALUATE_EVERY != 0:
                continue
            network.eval()
            with torch.no_grad():
                score = score_of(network()[self.validating], self.y[self.validating])  # it waits for a GPU
            network.train()
            curve.append({"epoch": epoch, "val": score, "seconds": time.perf_counter() - start})
            if score >= target or epoch - max(curve, key=lambda point: point["val"])["epoch"] >= PATIENCE:
                break
        return curve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("graph", help="a file from `rsc-tui bench --save`, with one class for each node")
    parser.add_argument("--library", default="pyg", choices=["pyg", "dgl"])
    parser.add_argument("--device", default="cpu", help="cpu, cuda or cuda:N")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--targets", type=float, nargs="+", help="the validation score at which each seed ends")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", message="Sparse")
    trainer = Trainer(options.graph, options.library, options.device)
    for optimizer in ("adam", "muon"):
        trainer.train(optimizer, 0, -math.inf)  # so that no timed run pays for loading kernels

    targets = options.targets or [math.inf] * options.seeds
    adam = [trainer.train("adam", seed, target) for seed, target in enumerate(targets)]
    targets = options.targets or [max(point["val"] for point in curve) - MARGIN for curve in adam]
    muon = [trainer.train("muon", seed, target) for seed, target in enumerate(targets)]
    print(json.dumps({"targets": targets, "curves": {"Adam": adam, "Muon": muon}}))


if __name__ == "__main__":
    main()
