"""The tests use the installed package, each in an empty folder. .ci/python builds the wheel and runs them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from numpy.typing import NDArray


@dataclass
class Arrays:
    """A small graph whose edges mostly stay within its three classes."""

    edges: NDArray[np.int64]  # (2, E)
    features: NDArray[np.float32]
    labels: NDArray[np.int64]
    roles: NDArray[np.int64]  # 0, 1 and 2 are training, validation and test

    def masks(self) -> dict[str, NDArray[np.bool_]]:
        return {f"{name}_mask": self.roles == role for role, name in enumerate(["train", "val", "test"])}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def graph() -> Arrays:
    random, nodes = np.random.default_rng(0), 180
    labels = np.arange(nodes) % 3
    sources = np.repeat(np.arange(nodes), 3)
    targets = (sources + 3 * random.integers(1, 50, len(sources)) + (random.random(len(sources)) < 0.1)) % nodes
    features = (np.eye(3, 6)[labels] + random.normal(size=(nodes, 6))).astype(np.float32)
    return Arrays(np.stack([sources, targets]), features, labels, np.arange(nodes) // 60)
