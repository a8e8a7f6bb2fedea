"""What the package raises."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class Error(Exception):
    """A failure of rsc-tui. The message gives the cause and the remedy, and names settings as flags."""


class UsageError(Error, ValueError):
    """A setting that is unknown, out of range, or at odds with another."""


class Interrupted(KeyboardInterrupt):
    """An interrupt, after which the run or search in `path` has stopped with a checkpoint."""

    def __init__(self, path: Path, opener: str) -> None:
        super().__init__(f"stopped with a checkpoint: rsc_tui.{opener}({str(path)!r}).resume() goes on")
        self.path = path


@contextmanager
def needs(extra: str) -> Iterator[None]:
    """Adds to a failed import the extra that mends it."""
    try:
        yield
    except ImportError as missing:
        raise ImportError(f"{missing}: install it with pip install 'rsc-tui[{extra}]'") from missing
