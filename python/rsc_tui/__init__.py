"""Train graph neural networks with rsc-tui.

    run = rsc_tui.fit(data, hidden=128)
    run.predict()

The package only drives the rsc-tui binary, which it carries, and reads the folders that it writes.
A setting is a flag of the command, with underscores for dashes.
"""

from rsc_tui._api import fit, open_run, open_search, tune
from rsc_tui._binary import binary
from rsc_tui._errors import Error, Interrupted, UsageError
from rsc_tui._jobs import Run, Search

__all__ = ["Error", "Interrupted", "Run", "Search", "UsageError", "binary", "fit", "open_run", "open_search", "tune"]
