"""The process that peer.py starts for one measurement. It prints the result as JSON."""

import json
import resource
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from statistics import median

import torch
import torch.nn.functional as F
from peer import Job, Timing
from peer_model import Graph

sys.path.append(str(Path(__file__).resolve().parent.parent / "python"))  # for rsc_tui


def median_ms(work: Callable[[], object], repeats: int) -> float:
    """The first call is not timed, since it builds caches and touches memory."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - start))
    return median(times)


def peak_bytes(device: torch.device) -> int:
    if device.type == "cuda":
        return int(torch.cuda.max_memory_allocated(device))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def time_step(job: Job, form: str) -> Timing:
    if job.library == "dgl":  # an interpreter may have only one of the two
        from peer_dgl import VERSION, build
    else:
        from peer_pyg import VERSION, build
    device = torch.device(job.device)
    graph = Graph.read(job.graph, device)
    network, forward = build(job, form, graph)
    optimiser = torch.optim.Adam(network.to(device).parameters(), lr=0.01)
    train, labels = graph.train, graph.y[graph.train]
    del graph  # the network holds what it needs of it

    def step() -> None:
        optimiser.zero_grad()
        F.cross_entropy(forward()[train], labels).backward()
        optimiser.step()
        if device.type == "cuda":
            torch.cuda.synchronize(device)

    return Timing(median_ms(step, job.steps), peak_bytes(device), f"{VERSION}, PyTorch {torch.__version__}, float32")


def time_gemm(name: str, nodes: int, inputs: int, outputs: int) -> float:
    h, g, w = torch.rand(nodes, inputs), torch.rand(nodes, outputs), torch.rand(outputs, inputs)
    left, right = {"gemm_nt": (h, w.t()), "gemm_tn": (g.t(), h), "gemm_nn": (g, w)}[name]
    out = torch.empty(left.shape[0], right.shape[1])
    return median_ms(lambda: torch.mm(left, right, out=out), 5)


if __name__ == "__main__":
    warnings.filterwarnings("ignore")
    if sys.argv[1] == "step":
        print(json.dumps(asdict(time_step(Job(**json.loads(sys.argv[2])), sys.argv[3]))))
    else:
        print(json.dumps([time_gemm(*product) for product in json.loads(sys.argv[2])]))
