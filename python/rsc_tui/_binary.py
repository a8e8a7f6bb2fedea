"""Runs the binary, and turns settings into its flags."""

import os
import signal
import subprocess
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import numpy as np

from rsc_tui._errors import Error, UsageError

ERROR_PREFIX = "rsc-tui: "
WARNING_PREFIX = "warning: "
USAGE_STATUS = 2

# A list for one of these flags repeats it. Any other list is joined with commas.
REPEATED_FLAGS = ("edges", "features", "labels", "splits", "vary")
DURATION_FLAGS = ("time", "checkpoint-every", "timeout")


def binary() -> Path:
    """Returns the rsc-tui that the package runs: its own, unless RSC_TUI_BINARY names another."""
    path = Path(os.environ.get("RSC_TUI_BINARY") or Path(__file__).parent / "bin" / "rsc-tui")
    if not path.is_file():
        raise Error(f"{path} is missing: install the package with pip, or set RSC_TUI_BINARY to an rsc-tui")
    return path


def spell(value: object) -> str:
    """Writes a value as it would be typed."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f}s"
    if isinstance(value, list | tuple | range | np.ndarray):
        return ",".join(spell(item) for item in value)
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def flags(settings: Mapping[str, object]) -> list[str]:
    """Spells settings for a command line. One that is None is left out."""
    words = []
    for name, value in settings.items():
        flag = name.replace("_", "-")
        if flag in DURATION_FLAGS and isinstance(value, int | float):
            value = timedelta(seconds=value)
        values = value if flag in REPEATED_FLAGS and isinstance(value, list) else [value]
        words += [f"--{flag}={spell(each)}" for each in values if each is not None]
    return words


@dataclass
class Answer:
    """How a command ended."""

    status: int
    stdout: str
    stderr: str
    interrupted: bool

    def checked(self) -> str:
        """Returns stdout, or raises what went wrong."""
        if self.interrupted:
            raise KeyboardInterrupt
        if self.status == 0:
            return self.stdout
        lines = self.stderr.splitlines()
        causes = [line.removeprefix(ERROR_PREFIX) for line in lines if line.startswith(ERROR_PREFIX)]
        message = causes[-1] if causes else f"rsc-tui ended with status {self.status}: {self.stderr.strip()}"
        raise UsageError(message) if self.status == USAGE_STATUS else Error(message)

    def warn(self) -> None:
        """Repeats the command's warnings as Python's."""
        for line in self.stderr.splitlines():
            if line.startswith(WARNING_PREFIX):
                warnings.warn(line.removeprefix(WARNING_PREFIX), stacklevel=4)


def execute(arguments: Sequence[str]) -> Answer:
    """Runs a command to its end. An interrupt is passed on to it, once, whether from a terminal or a notebook."""
    with subprocess.Popen(
        [binary(), *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            (stdout, stderr), interrupted = process.communicate(), False
        except KeyboardInterrupt:
            process.send_signal(signal.SIGINT)
            (stdout, stderr), interrupted = process.communicate(), True
    return Answer(process.returncode, stdout, stderr, interrupted)


def call(*arguments: str) -> str:
    """Runs a command, and returns what it printed."""
    return execute(arguments).checked()
