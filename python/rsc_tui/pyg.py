"""rsc-tui's models in PyTorch Geometric. They need torch, torch_geometric and safetensors.

    network = rsc_tui.pyg.load("runs/first/best.safetensors")
    operator = network.operator(data.edge_index, data.num_nodes)
    logits = network(data.x, operator)

Give it the graph as the run had it: the features scaled as by --feature-norm, `directed=True` after
--directed, and the edges' weights after --weighted.

For regression, `network.in_units(logits)` gives the predictions. For links, `network.link_logits(logits, pairs)`
scores pairs of nodes.
"""

import json
from dataclasses import dataclass, fields
from pathlib import Path

import torch
import torch.nn.functional as F
from safetensors import safe_open
from safetensors.torch import load_file
from torch import Tensor, nn
from torch_geometric.nn import GATConv, GCN2Conv, GCNConv, SAGEConv
from torch_geometric.nn.conv.gcn_conv import gcn_norm
from torch_geometric.utils import (
    add_self_loops,
    coalesce,
    remove_self_loops,
    scatter,
    to_torch_csr_tensor,
    to_undirected,
)


@dataclass
class Spec:
    """A network's shape. The names and defaults are those of rsc-tui's flags."""

    features: int
    classes: int
    model: str = "gcn"
    layers: int = 3
    hidden: int = 256
    norm: str = "batch"
    residual: bool = False
    head: bool = False
    heads: int = 1
    self_loops: bool = False
    weighted: bool = False
    gcnii_alpha: float = 0.1
    gcnii_theta: float = 0.5
    dropout: float = 0.5
    input_dropout: float = 0.0
    attention_dropout: float = 0.0

    def widths(self) -> list[int]:
        """Layer l maps widths[l] to widths[l + 1]."""
        if self.model == "gcnii":
            return [self.hidden] * (self.layers + 1)
        return [self.features, *[self.hidden] * (self.layers - 1), self.hidden if self.head else self.classes]

    def hidden_layers(self) -> int:
        """How many layers go on with norm, ReLU and dropout: all, unless the last one gives the logits."""
        return self.layers if self.head or self.model == "gcnii" else self.layers - 1


@dataclass
class TargetScale:
    """A target y was trained on as (y - mean) / deviation, with ln(y + shift) for y if log is set."""

    log: bool
    shift: float
    mean: float
    deviation: float

    def undo(self, output: Tensor) -> Tensor:
        value = output * self.deviation + self.mean
        return (value.exp() - self.shift).clamp(min=0) if self.log else value


@dataclass
class LinkScore:
    """A pair's logit is scale * cosine - offset."""

    scale: float = 8.0
    offset: float = 3.0


def make_conv(spec: Spec, layer: int) -> nn.Module:
    """The layers only multiply by the operator, which Network.operator has normalised."""
    inputs, outputs = spec.widths()[layer : layer + 2]
    match spec.model:
        case "gcn":
            return GCNConv(inputs, outputs, normalize=False)
        case "sage" | "saint":
            return SAGEConv(inputs, outputs, aggr="sum")
        case "gcnii":
            return GCN2Conv(
                inputs, spec.gcnii_alpha, spec.gcnii_theta, layer + 1, shared_weights=False, normalize=False
            )
        case "gat":
            concat = layer < spec.hidden_layers()  # the heads of the logits are averaged
            width = outputs // spec.heads if concat else outputs
            return GATConv(inputs, width, spec.heads, concat, dropout=spec.attention_dropout, add_self_loops=False)
        case "mlp":
            return nn.Linear(inputs, outputs)
    raise ValueError(f"the model {spec.model!r} is unknown: upgrade rsc_tui")


class Network(nn.Module):
    """Its state_dict has the names and shapes of best.safetensors, and of a file for --init."""

    def __init__(self, spec: Spec) -> None:
        super().__init__()
        self.spec = spec
        self.target_scales: list[TargetScale] = []
        self.link_score = LinkScore()
        self.convs = nn.ModuleList(make_conv(spec, layer) for layer in range(spec.layers))
        hidden, widths = range(spec.hidden_layers()), spec.widths()
        if spec.norm == "batch":
            self.bns = nn.ModuleList(nn.BatchNorm1d(spec.hidden) for _ in hidden)
        if spec.norm == "layer":
            self.lns = nn.ModuleList(nn.LayerNorm(spec.hidden) for _ in hidden)
        if spec.residual:
            self.residuals = nn.ModuleList(nn.Linear(widths[i], widths[i + 1]) for i in range(spec.layers))
        if spec.head:
            self.head = nn.Linear(spec.hidden, spec.classes)
        if spec.model == "gcnii":
            self.lins = nn.ModuleList([nn.Linear(spec.features, spec.hidden), nn.Linear(spec.hidden, spec.classes)])

    def operator(
        self, edge_index: Tensor, nodes: int, edge_weight: Tensor | None = None, directed: bool = False
    ) -> Tensor:
        """Returns what the layers take for a graph: P as a CSR tensor, or for gat the edges with self loops."""
        spec, dtype = self.spec, next(self.parameters()).dtype
        if spec.weighted and edge_weight is None:
            raise ValueError("the model was trained with --weighted: give edge_weight")
        given = edge_weight if spec.weighted and edge_weight is not None else torch.ones_like(edge_index[0])
        edges, weights = remove_self_loops(edge_index.long(), given.to(dtype))
        edges, weights = coalesce(edges, weights, nodes, reduce="sum" if spec.weighted else "max")
        if not directed:
            edges, weights = to_undirected(edges, weights, nodes, reduce="max")
        if spec.model == "gat" or spec.self_loops:
            edges, weights = add_self_loops(edges, weights, 1.0, nodes)
        if spec.model == "gat":
            return edges
        if spec.model in ("sage", "saint"):
            totals = scatter(weights, edges[1], dim_size=nodes)
            weights = (weights / totals[edges[1]]).nan_to_num(0.0)
        else:
            edges, weights = gcn_norm(edges, weights, nodes)
        return to_torch_csr_tensor(edges.flip(0), weights, nodes)  # row i lists the nodes that i hears from

    def forward(self, x: Tensor, operator: Tensor) -> Tensor:
        """Returns the logits, (nodes, classes)."""
        spec = self.spec
        h = F.dropout(x, spec.input_dropout, self.training)
        if spec.model == "gcnii":
            initial = F.relu(self.lins[0](h))
            h = F.dropout(initial, spec.dropout, self.training)
            for layer, conv in enumerate(self.convs):
                h = self.activate(layer, conv(h, initial, operator))
            return self.lins[1](h)
        for layer, conv in enumerate(self.convs):
            y = conv(h) if spec.model == "mlp" else conv(h, operator)
            if spec.residual:
                y = y + self.residuals[layer](h)
            h = self.activate(layer, y) if layer < spec.hidden_layers() else y
        return self.head(h) if spec.head else h

    def in_units(self, logits: Tensor) -> Tensor:
        """Takes the outputs of regression to the targets' own units."""
        if not self.target_scales:
            raise ValueError("the model was not trained for regression: use its logits as they are")
        return torch.stack([scale.undo(logits[:, j].double()) for j, scale in enumerate(self.target_scales)], dim=1)

    def link_logits(self, embeddings: Tensor, pairs: Tensor) -> Tensor:
        """Scores pairs (2, count) from the outputs of link prediction. Their sigmoid is what `predict` writes."""
        unit = F.normalize(embeddings)
        return self.link_score.scale * (unit[pairs[0]] * unit[pairs[1]]).sum(dim=1) - self.link_score.offset

    def activate(self, layer: int, y: Tensor) -> Tensor:
        if self.spec.norm == "batch":
            y = self.bns[layer](y)
        if self.spec.norm == "layer":
            y = self.lns[layer](y)
        return F.dropout(F.relu(y), self.spec.dropout, self.training)


def load(path: str | Path) -> Network:
    """Reads a run's best.safetensors, and returns its network in evaluation mode."""
    with safe_open(path, framework="pt") as file:
        card = json.loads((file.metadata() or {}).get("rsc-tui") or "{}")
    if "network" not in card:
        raise ValueError(f"{path} does not say which model it is for: give a run's best.safetensors")
    stored = {key.replace("-", "_"): value for key, value in card["network"].items()}
    if "batch_norm" in stored and stored.get("norm") != "layer":  # in older files, that key decides
        stored["norm"] = "batch" if stored["batch_norm"] else "none"
    network = Network(Spec(**{field.name: stored[field.name] for field in fields(Spec) if field.name in stored}))
    network.load_state_dict(load_file(path))
    network.target_scales = [TargetScale(**scale) for scale in card.get("target_scales", [])]
    network.link_score = LinkScore(**card.get("link_score", {}))
    network.eval()
    return network
