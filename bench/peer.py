"""Times a training step of PyTorch Geometric or DGL in each of its forms, and prints the fastest as JSON.

    rsc-tui bench --nodes 60000 --save graph.npz
    python bench/peer.py graph.npz --library pyg --model gcn

Each form has a process of its own, so that its peak memory is its own too.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from dataclasses import asdict, dataclass, fields
from pathlib import Path

# Without these, glibc returns each large tensor to the system, and page faults take up to half of a step.
ALLOCATOR = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": "100000000000", "THP_MEM_ALLOC_ENABLE": "1"}

# NVIDIA's images turn TF32 on, unsaid. Both sides multiply in float32.
FLOAT32 = {"TORCH_ALLOW_TF32_CUBLAS_OVERRIDE": "0", "NVIDIA_TF32_OVERRIDE": "0"}

TITLES = {"pyg": "PyG", "dgl": "DGL"}

# A job is done when its validation score is this near to the best.
MARGIN = 0.005

# The form that is no longer the library's model, but one written by hand with rsc-tui's exact shortcuts.
BY_HAND = "by-hand"


def forms(library: str, model: str) -> list[str]:
    """The ways to run a model with a library's own layers. peer_pyg.py and peer_dgl.py explain them."""
    if library == "dgl":
        return ["layers"]
    return ["edge-list", "torch-sparse"] if model == "gat" else ["transposed-once", "torch-sparse", "csr"]


@dataclass
class Job:
    """What to time. The model has batch norm and dropout 0.5, as under rsc-tui's --preset plain."""

    graph: str
    library: str = "pyg"
    model: str = "gcn"
    layers: int = 3
    hidden: int = 256
    heads: int = 1
    device: str = "cpu"
    threads: int = 0  # 0 leaves it to PyTorch
    steps: int = 3


@dataclass
class Timing:
    step_ms: float  # the median, after a step to warm up
    peak_bytes: int  # resident on a CPU, the interpreter included; of tensors on a GPU
    version: str = ""


class PeerError(Exception):
    """A form did not run."""


def run_script(python: str, threads: int, script: str, arguments: list[str], seconds: float | None = None) -> str:
    command = [python, str(Path(__file__).with_name(script)), *arguments]
    environment = os.environ | ALLOCATOR | FLOAT32 | {"DGLBACKEND": "pytorch"}
    if threads:
        environment |= {"OMP_NUM_THREADS": str(threads), "MKL_NUM_THREADS": str(threads)}
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise PeerError("it ran out of time") from None
    except OSError as error:
        raise PeerError(f"cannot run {python}: {error.strerror}") from None
    if done.returncode < 0:
        raise PeerError(f"signal {-done.returncode} ended it, perhaps for lack of memory")
    if done.returncode != 0:
        raise PeerError(done.stderr.strip().rpartition("\n")[2])
    return done.stdout.strip().rpartition("\n")[2]


def time_form(python: str, job: Job, form: str, seconds: float | None = None) -> Timing:
    arguments = ["step", json.dumps(asdict(job)), form]
    return Timing(**json.loads(run_script(python, job.threads, "peer_worker.py", arguments, seconds)))


def time_gemms(python: str, threads: int, products: list[tuple[str, int, int, int]]) -> list[float]:
    """Returns the milliseconds of each of `rsc-tui bench`'s products, given by name, nodes, in and out."""
    printed = run_script(python, threads, "peer_worker.py", ["gemm", json.dumps(products)])
    return [float(ms) for ms in json.loads(printed)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("graph", help="a file from `rsc-tui bench --save`, with one class for each node")
    parser.add_argument("--library", default=Job.library, choices=["pyg", "dgl"])
    parser.add_argument("--model", default=Job.model, choices=["gcn", "sage", "gat"])
    parser.add_argument("--device", default=Job.device, help="cpu, cuda or cuda:N")
    for name in ("layers", "hidden", "heads", "threads", "steps"):
        parser.add_argument(f"--{name}", type=int, default=getattr(Job, name))
    parser.add_argument("--seconds", type=float, default=86400, help="give up on the forms that are left by then")
    options = parser.parse_args()
    job = Job(**{field.name: getattr(options, field.name) for field in fields(Job)})

    deadline = time.monotonic() + options.seconds
    timings, failed = {}, {}
    for form in forms(job.library, job.model):
        try:
            timings[form] = time_form(sys.executable, job, form, max(deadline - time.monotonic(), 0))
        except PeerError as error:
            failed[form] = str(error)
    if not timings:
        sys.exit(f"cannot time {job.library}: {next(iter(failed.values()))}")
    fastest = min(timings, key=lambda form: timings[form].step_ms)
    report = {"library": job.library, "device": job.device, "form": fastest, **asdict(timings[fastest])}
    print(json.dumps(report | {"forms": {form: t.step_ms for form, t in timings.items()}, "failed": failed}))


if __name__ == "__main__":
    main()
