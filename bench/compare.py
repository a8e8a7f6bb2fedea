"""Times rsc-tui, PyTorch Geometric and DGL in turn, on the same files and threads, and prints the ratios.

    python bench/compare.py --pyg ~/pyg/bin/python --dgl ~/dgl/bin/python --tolokers tolokers

docs/performance.md says how to install the peers. Run it while the machine is idle.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import peer
from contenders import Contender, Ours, Peer, Row, ratio, take_turns
from jobs import Jobs

# The generated graphs: their nodes, and the other flags of `rsc-tui bench`.
GRAPHS = {
    "60k": (60_000, "--degree 100 --width 602"),
    "30k": (30_000, "--degree 500 --width 64"),
    "233k": (233_000, "--degree 100 --width 602"),
    "35k": (35_000, "--degree 15 --width 8400 --density 0.004"),
}
TOLOKERS = "Tolokers"


class Comparison:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options, self.folder = options, folder
        self.ours = Ours(os.path.abspath(options.binary or folder / "rsc-tui"), options.threads, options.kernels)

    def file(self, graph: str) -> str:
        path = self.folder / f"{graph}.npz"
        if graph == TOLOKERS:
            source = ["--data", self.options.tolokers]
        else:
            nodes, flags = GRAPHS[graph]
            source = [f"--nodes={nodes // self.options.shrink}", *flags.split()]
        if not path.exists():
            subprocess.run([self.ours.binary, "bench", *source, "--save", path], check=True)
        return str(path)

    def peers(self, job: peer.Job) -> tuple[list[Contender], list[Contender]]:
        """Returns each library with its own layers, and each with layers written by hand."""
        stock, by_hand = [], []
        for library, python in (("pyg", self.options.pyg), ("dgl", self.options.dgl)):
            if not python:
                continue
            forms = peer.forms(library, job.model)[: 1 if self.options.first_form else None]
            stock.append(Peer(python, library, job, forms).contender())
            if self.options.by_hand and job.model != "gat":
                by_hand.append(Peer(python, library, job, [peer.BY_HAND]).contender())
        return stock, by_hand

    def step(self, graph: str, model: str, heads: int = 1) -> Iterator[Row]:
        options, file, work = self.options, self.file(graph), f"{model}, {graph}"
        flags = ["--model", model] + (["--heads", str(heads)] if heads > 1 else [])
        ours = self.ours.contender("rsc-tui", file, *flags)
        job = peer.Job(file, model=model, heads=heads, threads=options.threads, steps=options.steps)
        stock, by_hand = self.peers(job)
        everyone = [ours, *stock, *by_hand]
        take_turns(everyone, options.rounds)
        for name, group in (("the faster peer", stock), ("the faster by hand", by_hand)):
            if group:
                detail = "; ".join(other.describe() for other in [ours, *group])
                yield (
                    f"Exact step against {name}; {work}",
                    ratio(min(group, key=Contender.ms).times, ours.times),
                    detail,
                )
        yield f"Peak memory; {work}", ours.memory(), "; ".join(f"{c.name} {c.memory()}" for c in everyone[1:])

    def gat(self) -> Iterator[Row]:
        yield from self.step(TOLOKERS, "gat", self.options.heads)
        yield from self.sampled(TOLOKERS, "gat", "--heads", str(self.options.heads))

    def sampled(self, graph: str, model: str, *flags: str) -> Iterator[Row]:
        flags = ("--model", model, "--repeats", "10", "--budget", "0.1", *flags)
        rounds = [self.ours.bench(self.file(graph), "sampled", *flags)["sampled"] for _ in range(self.options.rounds)]
        for runs in zip(*rounds, strict=True):
            work = f"{runs[0]['sampler']}, {model}, {graph}"
            for name, key in (("Backward sparse products", "backward_spmm"), ("Mean sampled step", "step")):
                sampled, exact = [run["ms"][key] for run in runs], [run["exact_ms"][key] for run in runs]
                if min(sampled) > 0:
                    detail = f"{median(sampled):.0f} ms against {median(exact):.0f}"
                    yield f"{name}; {work}", ratio(exact, sampled), detail
            own = median(run["ms"]["rsc"] / run["ms"]["step"] for run in runs)
            yield f"RSC's own work; {work}", f"{own:.1%}", "of a sampled step"

    def pair(self, work: str, graph: str, first: list[str], second: list[str]) -> Iterator[Row]:
        """Compares our exact gcn step under two sets of flags."""
        pair = [self.ours.contender(" ".join(flags), self.file(graph), *flags) for flags in (first, second)]
        take_turns(pair, self.options.rounds)
        yield f"{work}; gcn, {graph}", ratio(pair[1].times, pair[0].times), "; ".join(c.describe() for c in pair)

    def gemm(self) -> Iterator[Row]:
        shares: dict[str, dict[str, list[float]]] = {}
        for graph in (["60k", TOLOKERS] if self.options.tolokers else ["60k"]) * self.options.rounds:
            report = self.ours.bench(self.file(graph), "kernels")
            kernels = [kernel for kernel in report["kernels"] if kernel["name"].startswith("gemm")]
            products = [(kernel["name"], report["nodes"], kernel["in"], kernel["out"]) for kernel in kernels]
            theirs = peer.time_gemms(self.options.pyg or self.options.dgl, self.options.threads, products)
            for (name, *shape), kernel, ms in zip(products, kernels, theirs, strict=True):
                shares.setdefault(name, {}).setdefault("×".join(map(str, shape)), []).append(ms / kernel["ms"])
        for name, shapes in shares.items():
            medians = {shape: median(values) for shape, values in shapes.items()}
            detail = "; ".join(f"{shape} {share:.0%}" for shape, share in medians.items())
            yield f"{name} against PyTorch's, worst shape", f"{min(medians.values()):.0%}", detail

    def jobs(self) -> Jobs:
        options = self.options
        pythons = {library: python for library in peer.TITLES if (python := getattr(options, library))}
        return Jobs(self.ours, pythons, Path(options.graphs), options.seeds, options.device)

    def memory(self) -> Iterator[Row]:
        report = self.ours.bench(self.file("233k"), "exact,sampled", "--repeats", "1")
        yield "Peak memory with every sampler and a twin; gcn, 233k", f"{report['peak_bytes'] / 1e9:.2f} GB", ""


ROWS: dict[str, Callable[[Comparison], Iterator[Row]]] = {
    "job": lambda c: c.jobs().rows(c.folder),
    "auto": lambda c: c.jobs().wide_rows(),
    "gcn": lambda c: c.step("60k", "gcn"),
    "sage": lambda c: c.step("60k", "sage"),
    "dense": lambda c: c.step("30k", "gcn"),
    "large": lambda c: c.step("233k", "gcn"),
    "words": lambda c: c.step("35k", "gcn"),
    "tolokers": lambda c: c.step(TOLOKERS, "gcn"),
    "gat": Comparison.gat,
    "sampled": lambda c: c.sampled("30k", "gcn"),
    "bf16": lambda c: c.pair("bf16 against float32", "233k", ["--precision", "bf16"], ["--precision", "float32"]),
    "threads": lambda c: c.pair("Two threads against one", "60k", ["--threads", "2"], ["--threads", "1"]),
    "gemm": Comparison.gemm,
    "memory": Comparison.memory,
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("--pyg", metavar="PYTHON", help="an interpreter that has PyTorch Geometric")
    add("--dgl", metavar="PYTHON", help="an interpreter that has DGL")
    add("--by-hand", action="store_true", help="also time each peer rewritten with rsc-tui's exact shortcuts")
    add("--first-form", action="store_true", help="try only the form of each peer that usually wins")
    add("--binary", help="the rsc-tui to time; by default this checkout is built")
    add("--tolokers", help="tolokers.npz, or the name tolokers to download it; the rows tolokers and gat need it")
    add("--graphs", metavar="FOLDER", help="the published graphs of CONTRIBUTING.md; the rows job and auto need them")
    add("--seeds", type=int, default=5, help="of each job")
    add("--device", default="cpu", help="where the jobs train: cpu, cuda or cuda:N. The other rows take the CPU")
    add("--only", nargs="+", metavar="ROW", choices=ROWS, help=f"some of: {' '.join(ROWS)}")
    add("--rounds", type=int, default=3, help="turns that each side takes")
    add("--steps", type=int, default=3, help="steps that a peer is timed for in a turn, after one to warm up")
    add("--heads", type=int, default=4, help="of gat")
    add("--threads", type=int, default=min(2, os.cpu_count() or 1))
    add("--kernels", default="auto", help="rsc-tui's kernels: auto, avx512, avx2, neon or go")
    add("--shrink", type=int, default=1, metavar="N", help="divide the generated graphs' nodes by N, for a trial")
    options = parser.parse_args()
    if min(options.rounds, options.steps, options.heads, options.threads, options.shrink, options.seeds) < 1:
        parser.error("--rounds, --steps, --heads, --threads, --shrink and --seeds must be 1 or more")
    needs = {} if options.tolokers else dict.fromkeys(["tolokers", "gat"], "--tolokers")
    if not (options.graphs and options.pyg):
        needs["job"] = "--graphs and --pyg"
    if not options.graphs:
        needs["auto"] = "--graphs"
    if not (options.pyg or options.dgl):
        needs["gemm"] = "--pyg or --dgl"
    for row in options.only or []:
        if row in needs:
            parser.error(f"the row {row} needs {needs[row]}")
    options.only = options.only or [row for row in ROWS if row not in needs]
    return options


def main() -> None:
    options = parse_options()
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(options, Path(folder))
        if not options.binary:
            root = Path(__file__).resolve().parent.parent
            subprocess.run(["go", "build", "-o", comparison.ours.binary, "."], cwd=root, check=True)
        shrunk = f", graphs shrunk {options.shrink} times" if options.shrink > 1 else ""
        print(
            f"{options.threads} threads, {options.kernels} kernels, median (range) of {options.rounds} rounds{shrunk}"
        )
        print("\n| Work | Result | Detail |\n|---|---|---|", flush=True)
        for name in options.only:
            for row in ROWS[name](comparison):
                print("| " + " | ".join(row) + " |", flush=True)
        print("\n" + "; ".join(sorted(Peer.versions)))


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as failure:  # the command has said why
        sys.exit(failure.returncode)
    except (peer.PeerError, OSError) as failure:
        sys.exit(str(failure))
