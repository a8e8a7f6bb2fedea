"""What both peers share: the graph, a stack of layers, and the layers of the form that is written by hand."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch
import torch.nn.functional as F
from peer import Job
from torch import Tensor, nn
from torch.autograd.function import FunctionCtx

Product = Callable[[Tensor], Tensor]  # Z to P·Z
Built = tuple[nn.Module, Callable[[], Tensor]]  # a network, and its forward pass on the graph

torch.set_float32_matmul_precision("highest")  # an image may have turned TF32 on


@dataclass
class Graph:
    x: Tensor
    y: Tensor
    train: Tensor  # node numbers
    edge_index: Tensor  # sources and targets, without repeats or self loops, in order of target

    @classmethod
    def read(cls, path: str, device: torch.device) -> "Graph":
        with np.load(path) as file:
            x, y, mask, edges = (torch.from_numpy(file[key]) for key in ("x", "y", "train_mask", "edge_index"))
        if y.dim() != 1:
            raise ValueError(f"{path} has several labels for a node: time a graph with one class for each")
        return cls(x.to(device), y.long().to(device), mask.nonzero().flatten().to(device), edges.to(device))

    def classes(self) -> int:
        return int(self.y.max()) + 1

    def layer_shapes(self, job: Job) -> list[tuple[int, int]]:
        hidden = [job.hidden] * (job.layers - 1)
        return list(zip([self.x.shape[1], *hidden], [*hidden, self.classes()], strict=True))


class ProductWithTranspose(torch.autograd.Function):
    @staticmethod
    def forward(ctx: FunctionCtx, p: Tensor, transposed: Tensor, z: Tensor) -> Tensor:
        ctx.transposed = transposed
        return p @ z

    @staticmethod
    def backward(ctx: FunctionCtx, g: Tensor) -> tuple[None, None, Tensor]:
        return None, None, ctx.transposed @ g.contiguous()


def with_int32(p: Tensor) -> Tensor:
    """MKL takes 32-bit indices, and PyTorch would convert them at every product."""
    return torch.sparse_csr_tensor(p.crow_indices().int(), p.col_indices().int(), p.values(), p.shape)


def transposed_once(operator: Tensor) -> Product:
    p, transposed = with_int32(operator), with_int32(operator.t().to_sparse_csr())
    return lambda z: ProductWithTranspose.apply(p, transposed, z)


class Stack(nn.Module):
    """Layers that know their graph, with batch norm, ReLU and dropout between them."""

    def __init__(self, convs: list[nn.Module], hidden: int) -> None:
        super().__init__()
        self.convs = nn.ModuleList(convs)
        self.bns = nn.ModuleList(nn.BatchNorm1d(hidden) for _ in convs[1:])

    def forward(self, h: Tensor) -> Tensor:
        for conv, norm in zip(self.convs, self.bns, strict=False):
            h = F.dropout(F.relu(norm(conv(h))), 0.5, self.training)
        return self.convs[-1](h)


class ShortcutConv(nn.Module):
    """A GCN or GraphSAGE layer that computes P·X once, and otherwise aggregates on its narrower side."""

    def __init__(self, inputs: int, outputs: int, product: Product, root: bool, x: Tensor | None) -> None:
        super().__init__()
        self.lin = nn.Linear(inputs, outputs)
        self.root = nn.Linear(inputs, outputs, bias=False) if root else None
        self.product = product
        self.px = None if x is None else product(x)

    def forward(self, h: Tensor) -> Tensor:
        if self.px is not None:
            y = self.lin(self.px)
        elif self.lin.out_features < self.lin.in_features:
            y = self.product(F.linear(h, self.lin.weight)) + self.lin.bias
        else:
            y = self.lin(self.product(h))
        return y if self.root is None else y.addmm_(h, self.root.weight.t())


def build_by_hand(job: Job, graph: Graph, product: Product) -> Built:
    x = graph.x
    convs = [
        ShortcutConv(inputs, outputs, product, root=job.model == "sage", x=x if layer == 0 else None)
        for layer, (inputs, outputs) in enumerate(graph.layer_shapes(job))
    ]
    network = Stack(convs, job.hidden)
    return network, lambda: network(x)
