"""A line of progress: redrawn in a terminal or a notebook, and printed now and then anywhere else."""

import sys
import time

SECONDS_BETWEEN_LINES = 10


class ProgressLine:
    def __init__(self, wanted: bool) -> None:
        in_notebook = "ipykernel" in sys.modules
        self.wanted = wanted
        self.stream = sys.stdout if in_notebook else sys.stderr  # a notebook paints stderr as an error
        self.redraws = in_notebook or self.stream.isatty()
        self.width = 0
        self.printed = time.monotonic()

    def show(self, text: str, last: bool = False) -> None:
        if not self.wanted:
            return
        if self.redraws:
            print("\r" + text.ljust(self.width), end="\n" if last else "", file=self.stream, flush=True)
            self.width = len(text)
        elif last or time.monotonic() - self.printed >= SECONDS_BETWEEN_LINES:
            print(text, file=self.stream, flush=True)
            self.printed = time.monotonic()
