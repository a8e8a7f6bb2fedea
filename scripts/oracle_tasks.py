"""The oracle's tasks: what a network is trained on, and how it is scored.

Link prediction needs rsc-tui's split and random pairs, so its hashes are repeated here.
"""

import argparse
import math
from collections.abc import Iterator
from typing import Protocol

import torch
import torch.nn.functional as F
from scipy.stats import skew
from sklearn.metrics import mean_absolute_error, r2_score, roc_auc_score
from torch import Tensor

Graph = dict[str, Tensor]
Pair = tuple[int, int]


class Task(Protocol):
    width: int  # of the network's output

    def loss(self, outputs: Tensor, epoch: int) -> Tensor: ...

    def score(self, outputs: Tensor) -> float: ...


class Classes:
    def __init__(self, graph: Graph, options: argparse.Namespace) -> None:
        self.y, self.training, self.validating = graph["y"].long(), graph["train_mask"], graph["val_mask"]
        self.width = self.y.shape[1] if self.y.dim() == 2 else int(self.y.max()) + 1
        self.balanced = options.class_weight == "balanced"

    def loss(self, outputs: Tensor, epoch: int) -> Tensor:
        logits, labels = outputs[self.training], self.y[self.training]
        if labels.dim() == 2:
            return F.binary_cross_entropy_with_logits(logits, labels.double())
        counts = torch.bincount(labels, minlength=logits.shape[1]).double()
        weights = len(labels) / (len(counts) * counts.clamp(min=1)) if self.balanced else None
        return F.cross_entropy(logits, labels, weights)

    def score(self, outputs: Tensor) -> float:
        """Micro-F1 for several labels a node, and otherwise accuracy."""
        logits, labels = outputs[self.validating], self.y[self.validating]
        if labels.dim() == 2:
            predicted = logits > 0
            return 2 * int((predicted & (labels == 1)).sum()) / int(predicted.sum() + labels.sum())
        return float((logits.argmax(dim=1) == labels).double().mean())


class Numbers:
    """The targets are columns with NaN where unknown. One with a long tail must be above zero."""

    def __init__(self, graph: Graph, options: argparse.Namespace) -> None:
        self.values, self.metric = graph["y"].double(), options.metric
        self.width, known = self.values.shape[1], ~self.values.isnan()
        self.training, self.validating = known & graph["train_mask"][:, None], known & graph["val_mask"][:, None]
        self.logged = torch.tensor([skew(self.values[self.training[:, j], j]) > 2 for j in range(self.width)])
        y = torch.where(self.logged, self.values.log(), self.values)
        columns = [y[self.training[:, j], j] for j in range(self.width)]
        self.mean = torch.stack([column.mean() for column in columns])
        self.deviation = torch.stack([column.std(correction=0) for column in columns])
        self.scaled = (y - self.mean) / self.deviation

    def loss(self, outputs: Tensor, epoch: int) -> Tensor:
        return F.mse_loss(outputs[self.training], self.scaled[self.training])

    def score(self, outputs: Tensor) -> float:
        measure, actual = r2_score, self.scaled
        if self.metric == "mae":
            outputs = outputs * self.deviation + self.mean
            measure, actual, outputs = mean_absolute_error, self.values, outputs.exp().where(self.logged, outputs)
        scores = [measure(actual[rows, j], outputs[rows, j]) for j, rows in enumerate(self.validating.t())]
        return float(sum(scores) / self.width)


class Key:
    """As in internal/rng."""

    DROPOUT, LINK_SPLIT = 2, 6
    LOSS_DRAWS = 1 << 20

    def __init__(self, mixed: int) -> None:
        mixed %= 2**64
        mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB % 2**64
        self.value = mixed ^ mixed >> 31

    def at(self, i: int) -> "Key":
        return Key(self.value + (i + 1) * 0x9E3779B97F4A7C15)

    def below(self, i: int, n: int) -> int:
        return int((self.at(i).value >> 11) / 2**53 * n)

    def permute(self, i: int, n: int) -> int:
        half, rounds = ((n - 1).bit_length() + 1) // 2, 6
        while True:
            left, right = divmod(i, 1 << half)
            for step in range(rounds):
                left, right = right, left ^ self.at(right * rounds + step).value % (1 << half)
            if (i := left << half | right) < n:
                return i


class Links:
    """It takes the held-out edges out of the graph. The seed and the split are 0."""

    def __init__(self, graph: Graph, options: argparse.Namespace, scale: float, offset: float) -> None:
        self.width, self.nodes, self.scale, self.offset = options.hidden, len(graph["x"]), scale, offset
        sources, targets = graph["edge_index"].tolist()
        heard = {(v, u) for u, v in zip(sources, targets, strict=True) if u != v}
        if not options.directed:
            heard |= {(u, v) for v, u in heard}
        pairs = [(min(i, j), max(i, j)) for i, j in sorted(heard) if i < j or (j, i) not in heard]
        key, training = Key(0).at(Key.LINK_SPLIT), math.floor(0.85 * len(pairs) + 0.500001)
        validating = math.floor((len(pairs) - training) / 3 + 0.500001)
        places = {pair: key.permute(k, len(pairs)) for k, pair in enumerate(pairs)}
        self.edges = [pair for pair in pairs if places[pair] < training]
        self.held_out = [pair for pair in pairs if training <= places[pair] < training + validating]
        non_edges = self.non_edges(key.at(-3), set(pairs))
        self.others = [next(non_edges) for _ in self.held_out]

        ends = zip(sources, targets, strict=True)
        kept = torch.tensor([places.get((min(u, v), max(u, v)), training) < training for u, v in ends])
        graph["edge_index"] = graph["edge_index"][:, kept]
        if "edge_weight" in graph:
            graph["edge_weight"] = graph["edge_weight"][kept]

    def non_edges(self, key: Key, edges: set[Pair]) -> Iterator[Pair]:
        for draw in range(0, 1 << 62, 2):
            u, v = sorted((key.below(draw, self.nodes), key.below(draw + 1, self.nodes)))
            if u != v and (u, v) not in edges:
                yield u, v

    def random_pairs(self, epoch: int) -> list[Pair]:
        """As device.Links draws them."""
        key, n = Key(0).at(Key.DROPOUT).at(epoch).at(0).at(Key.LOSS_DRAWS).at(1), self.nodes
        node_at = {key.permute(node, n): node for node in range(n)}
        return [(node_at[k % n], node_at[(k % n + 1 + k // n % (n - 1)) % n]) for k in range(len(self.edges))]

    def logits(self, outputs: Tensor, edges: list[Pair], others: list[Pair]) -> tuple[Tensor, Tensor]:
        u, v = torch.tensor(edges + others).t()
        labels = torch.tensor([1.0] * len(edges) + [0.0] * len(others), dtype=outputs.dtype)
        return self.scale * F.cosine_similarity(outputs[u], outputs[v]) - self.offset, labels

    def loss(self, outputs: Tensor, epoch: int) -> Tensor:
        return F.binary_cross_entropy_with_logits(*self.logits(outputs, self.edges, self.random_pairs(epoch)))

    def score(self, outputs: Tensor) -> float:
        logits, labels = self.logits(outputs, self.held_out, self.others)
        return float(roc_auc_score(labels, logits))
