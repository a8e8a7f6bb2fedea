"""Saves a graph that is held in Python as files that the binary reads. What the files mean is for the binary to say."""

from __future__ import annotations

import hashlib
import os
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import pandas as pd
    import scipy.sparse
    import torch
    from torch_geometric.data import Data

# A whole graph: a PyG Data, a mapping with its keys, a path, or the name of a public graph.
Graph: TypeAlias = Union["Data", Mapping[str, object], str, "os.PathLike[str]"]  # noqa: UP007
# Edges, features, labels or a split. A list of tables is like a repeated flag.
Part: TypeAlias = Union[  # noqa: UP007
    "pd.DataFrame",
    "pd.Series",
    "scipy.sparse.sparray",
    "torch.Tensor",
    ArrayLike,
    Mapping[str, object],
    "os.PathLike[str]",
]

PARTS = ("edges", "features", "labels", "splits", "pairs")
STORE = "rsc-tui-data"


def library_of(value: object) -> str:
    """Names the library that a value's class, or a base of it, is from. That imports no library."""
    names = {base.__module__.partition(".")[0] for base in type(value).__mro__}
    return next((name for name in ("torch_geometric", "torch_sparse", "torch", "pandas", "scipy") if name in names), "")


def is_sparse(value: object) -> bool:
    if library_of(value) == "torch":
        return str(getattr(value, "layout", "")).startswith("torch.sparse")
    return library_of(value) in ("scipy", "torch_sparse")


def dense(value: object, name: str) -> NDArray[np.generic]:
    if library_of(value) == "torch":
        tensor: torch.Tensor = value
        value = (tensor.float() if str(tensor.dtype) == "torch.bfloat16" else tensor).numpy(force=True)
    array = np.asarray(value)
    if array.dtype.hasobject and all(isinstance(item, str) for item in array.flat):
        array = array.astype(str)
    if array.dtype.hasobject or array.ndim == 0:
        raise TypeError(
            f"{name} cannot be read from this {type(value).__name__}: "
            "give an array of numbers or of text, a sparse matrix, or a pandas table, which may have missing values"
        )
    return array


def csr_arrays(value: object) -> dict[str, NDArray[np.generic]]:
    """Returns a sparse matrix as scipy.sparse.save_npz stores one."""
    if library_of(value) == "scipy":
        matrix: scipy.sparse.sparray = value
        matrix = matrix.tocsr()
        indptr, indices, values = matrix.indptr, matrix.indices, matrix.data
    else:
        tensor: torch.Tensor = value
        matrix = tensor.to_torch_sparse_csr_tensor() if library_of(value) == "torch_sparse" else tensor.to_sparse_csr()
        indptr, indices, values = matrix.crow_indices(), matrix.col_indices(), matrix.values()
    parts = {"indptr": indptr, "indices": indices, "data": values, "shape": tuple(matrix.shape)}
    return {"format": np.array(b"csr")} | {name: dense(part, name) for name, part in parts.items()}


def arrays_of(graph: Graph) -> dict[str, NDArray[np.generic]]:
    """Flattens a Data or a mapping into the members of an npz. It leaves out attributes that are not arrays."""
    if hasattr(graph, "node_types"):
        raise TypeError("a HeteroData has several kinds of node: give data.to_homogeneous()")
    if library_of(graph) == "torch_geometric" and hasattr(graph, "to_dict"):
        graph = {key: value for key, value in graph.to_dict().items() if hasattr(value, "shape") or is_sparse(value)}
    if not isinstance(graph, Mapping):
        raise TypeError(
            f"a {type(graph).__name__} is not a whole graph: give a PyG Data such as dataset[0], "
            "or name the parts, as in fit(edges=..., features=..., labels=...)"
        )
    arrays: dict[str, NDArray[np.generic]] = {}
    for key, value in graph.items():
        if is_sparse(value):
            arrays |= {f"{key}.{name}": part for name, part in csr_arrays(value).items()}
        elif value is not None and not np.isscalar(value) and getattr(value, "ndim", 1) > 0:
            arrays[str(key)] = dense(value, key)
    return arrays


def save_table(table: pd.DataFrame | pd.Series, role: str, path: Path) -> None:
    frame = table.to_frame(role.removesuffix("s") if table.name is None else table.name) if table.ndim == 1 else table
    frame.rename(columns=str).to_parquet(path)


class Store:
    """A folder of saved graphs. A file lies under the hash of its content, so the same data is saved once."""

    def __init__(self, beside: Path) -> None:
        self.folder = beside / STORE
        self.saved: dict[int, Path] = {}  # by id, so that one table may serve as several parts

    def settings(self, data: Graph | None, settings: Mapping[str, object]) -> dict[str, object]:
        """Returns the settings with a path in the place of each graph, table and array."""
        placed = dict(settings, data=data)
        if data is not None and not isinstance(data, str | os.PathLike):
            placed["data"] = self.save_arrays("graph.npz", arrays_of(data))
        for role in PARTS:
            given = settings.get(role)
            if isinstance(given, list) and all(is_table_or_path(role, item) for item in given):
                placed[role] = [self.part(role, item) for item in given]
            elif given is not None:
                placed[role] = self.part(role, given)
        return placed

    def part(self, role: str, value: object) -> object:
        if isinstance(value, str | os.PathLike):
            return value
        if id(value) not in self.saved:
            self.saved[id(value)] = self.save_part(role, value)
        return self.saved[id(value)]

    def save_part(self, role: str, value: object) -> Path:
        if library_of(value) == "pandas":
            return self.save(f"{role}.parquet", lambda path: save_table(value, role, path))
        if is_sparse(value):
            return self.save_arrays(f"{role}.npz", csr_arrays(value))
        if isinstance(value, Mapping):
            return self.save_arrays(f"{role}.npz", arrays_of(value))
        array = dense(value, role)
        return self.save(f"{role}.npy", lambda path: np.save(path, array))

    def save_arrays(self, name: str, arrays: Mapping[str, NDArray[np.generic]]) -> Path:
        return self.save(name, lambda path: np.savez(path, **arrays))  # type: ignore[arg-type]

    def save(self, name: str, write: Callable[[Path], None]) -> Path:
        self.folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", dir=self.folder) as scratch:
            fresh = Path(scratch) / name
            write(fresh)
            path = self.folder / f"graph-{digest(fresh)}" / name
            if not path.exists():
                path.parent.mkdir(exist_ok=True)
                fresh.replace(path)
        return path


def is_table_or_path(role: str, value: object) -> bool:
    """In a list of labels or of a split, text is a node's value."""
    if isinstance(value, str):
        return role in ("edges", "features")
    return isinstance(value, os.PathLike) or library_of(value) == "pandas"


def digest(path: Path) -> str:
    content = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            content.update(block)
    return content.hexdigest()[:16]
