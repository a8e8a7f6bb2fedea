"""The programs that compare.py times, and how they take turns."""

import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from statistics import median
from typing import ClassVar, TypedDict

from peer import BY_HAND, TITLES, Job, PeerError, Timing, time_form

Row = tuple[str, str, str]  # the work, the result, and what it is made of
Kernel = TypedDict("Kernel", {"name": str, "in": int, "out": int, "ms": float})


class Sampled(TypedDict):
    sampler: str
    ms: dict[str, float]
    exact_ms: dict[str, float]


class Report(TypedDict):
    """What `rsc-tui bench --json` prints."""

    nodes: int
    kernels: list[Kernel]
    exact: dict[str, float]
    sampled: list[Sampled]
    peak_bytes: int


@dataclass
class Contender:
    name: str
    measure: Callable[[], Timing]
    remark: Callable[[], str] = str
    times: list[float] = field(default_factory=list)  # of a step, by round
    peak_bytes: int = 0

    def ms(self) -> float:
        return median(self.times)

    def describe(self) -> str:
        return f"{self.name} {self.ms():.0f} ms{self.remark()}"

    def memory(self) -> str:
        return f"{self.peak_bytes / 1e9:.2f} GB"


def take_turns(contenders: list[Contender], rounds: int) -> None:
    """A shared machine's speed drifts, so only times of the same round are compared."""
    for _ in range(rounds):
        for contender in contenders:
            timing = contender.measure()
            contender.times.append(timing.step_ms)
            contender.peak_bytes = max(contender.peak_bytes, timing.peak_bytes)


def ratio(slow: list[float], fast: list[float]) -> str:
    ratios = [a / b for a, b in zip(slow, fast, strict=True)]
    return f"{median(ratios):.2f}× ({min(ratios):.2f} to {max(ratios):.2f})"


@dataclass
class Ours:
    binary: str
    threads: int
    kernels: str

    def bench(self, file: str, parts: str, *flags: str) -> Report:
        """Of a flag that is given twice, the later counts."""
        command = [self.binary, "bench", "--json", "--preset", "plain", "--data", file, "--parts", parts]
        command += ["--repeats", "5"]
        command += ["--device", "cpu", "--threads", str(self.threads), "--kernels", self.kernels, *flags]
        report: Report = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        return report

    def contender(self, name: str, file: str, *flags: str) -> Contender:
        def measure() -> Timing:
            report = self.bench(file, "exact", *flags)
            return Timing(report["exact"]["step"], report["peak_bytes"])

        return Contender(name, measure)


class Peer:
    """A library. Its first turn tries every form, and its later turns take the fastest."""

    versions: ClassVar[set[str]] = set()

    def __init__(self, python: str, library: str, job: Job, forms: list[str]) -> None:
        self.python, self.job, self.forms = python, replace(job, library=library), forms
        self.slower: dict[str, float] = {}

    def measure(self) -> Timing:
        timings = {}
        for form in self.forms:
            try:
                timings[form] = time_form(self.python, self.job, form)
            except PeerError as error:
                print(f"{self.job.library} did not run as {form}: {error}", file=sys.stderr)
        if not timings:
            raise PeerError(f"no form of {self.job.library} ran: check --{self.job.library} {self.python}")
        fastest = min(timings, key=lambda form: timings[form].step_ms)
        self.forms = [fastest]
        self.slower |= {form: timing.step_ms for form, timing in timings.items() if form != fastest}
        self.versions.add(timings[fastest].version)
        return timings[fastest]

    def remark(self) -> str:
        slower = ", ".join(f"{form} {ms:.0f}" for form, ms in self.slower.items())
        return f" as {self.forms[0]} ({slower})" if slower else ""

    def contender(self) -> Contender:
        name = TITLES[self.job.library]
        return Contender(name + (" by hand" if self.forms == [BY_HAND] else ""), self.measure, self.remark)
