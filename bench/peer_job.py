"""Trains what a careful user of PyTorch Geometric or DGL would write, and prints its curve as JSON.

    rsc-tui bench --data cora --feature-norm none --save cora.npz
    python bench/peer_job.py cora.npz --library pyg --optimizer adam

The model is a 3x64 GCN with residuals, batch norm, dropout 0.5 and a head. Its operator and its sparse features are
transposed once, outside the clock. Seconds count from the first step, with an evaluation after every fifth.
"""

import argparse
import json
import time
import warnings
from collections.abc import Callable, Iterable

import numpy as np
import torch
import torch.nn.functional as F
from peer_model import Product, transposed_once
from sklearn.metrics import roc_auc_score
from torch import Tensor, nn

WIDTH, LAYERS, EVALUATE_EVERY = 64, 3, 5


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

    def __init__(self, x: Tensor, operator: Product, outputs: int) -> None:
        super().__init__()
        self.x, self.operator = x, operator
        self.sparse_x = transposed_once(x.to_sparse_csr()) if (x != 0).float().mean() < 0.1 else None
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


def train(options: argparse.Namespace) -> list[dict[str, float]]:
    torch.manual_seed(options.seed)
    with np.load(options.graph) as file:
        data = {key: torch.from_numpy(array).to(options.device) for key, array in file.items()}
    x, y = data["x"], data["y"].long()
    training, validating = (data[f"{part}_mask"].nonzero().flatten() for part in ("train", "val"))
    operator = operator_of(options.library, data["edge_index"].long(), len(x))
    network = Network(x, operator, int(y.max()) + 1).to(options.device)
    steps = steps_of(network, options.optimizer)
    network().sum().backward()  # so that no timed step pays for loading kernels
    for norm in network.norms:
        norm.reset_running_stats()

    curve: list[dict[str, float]] = []
    start = time.perf_counter()
    for epoch in range(1, options.epochs + 1):
        network.train()
        network.zero_grad()
        F.cross_entropy(network()[training], y[training]).backward()
        for step in steps:
            step()
        if epoch % EVALUATE_EVERY != 0:
            continue
        network.eval()
        with torch.no_grad():
            score = score_of(network()[validating], y[validating])
        curve.append({"epoch": epoch, "val": score, "seconds": time.perf_counter() - start})
        if score >= options.target or epoch - max(curve, key=lambda point: point["val"])["epoch"] >= options.patience:
            break
    return curve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("graph", help="a file from `rsc-tui bench --save`, with one class for each node")
    parser.add_argument("--library", default="pyg", choices=["pyg", "dgl"])
    parser.add_argument("--optimizer", default="adam", choices=["adam", "muon"])
    parser.add_argument("--device", default="cpu", help="cpu, cuda or cuda:N")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--epochs", type=int, default=400, help="the most to train")
    parser.add_argument("--patience", type=int, default=100, help="end after so many epochs with no better score")
    parser.add_argument("--target", type=float, default=2, help="end at this validation score")
    warnings.filterwarnings("ignore", message="Sparse")
    print(json.dumps(train(parser.parse_args())))


if __name__ == "__main__":
    main()
