"""torch.optim.Muon in float64. PyTorch iterates in bf16, which no float32 run can follow to 1e-4."""

from collections.abc import Iterator
from contextlib import contextmanager
from unittest.mock import patch

import torch
from torch import Tensor, nn

MOMENTUM = 0.9


def is_of_graph_layer(name: str, parameter: Tensor) -> bool:
    return parameter.dim() == 2 and name.startswith(("convs.", "residuals."))


def muon_and_adam(network: nn.Module, lr: float, weight_decay: float) -> list[torch.optim.Optimizer]:
    """PyTorch's own Muon on the graph layers' matrices, and its Adam on the rest."""
    named = list(network.named_parameters())
    matrices = [parameter for name, parameter in named if is_of_graph_layer(name, parameter)]
    others = [parameter for name, parameter in named if not is_of_graph_layer(name, parameter)]
    return [
        torch.optim.Muon(matrices, lr, weight_decay, MOMENTUM, nesterov=True, adjust_lr_fn="match_rms_adamw"),
        torch.optim.Adam(others, lr, weight_decay=weight_decay),
    ]


@contextmanager
def in_float64() -> Iterator[None]:
    """Turns Muon's one cast to bf16 into a copy, and so runs the rest of PyTorch's code as it is."""
    with patch.object(Tensor, "bfloat16", Tensor.clone):
        yield
