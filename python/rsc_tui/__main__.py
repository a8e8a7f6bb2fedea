"""The rsc-tui command, as pip installs it."""

import os
import sys

from rsc_tui._binary import binary


def main() -> None:
    os.execv(binary(), ["rsc-tui", *sys.argv[1:]])


if __name__ == "__main__":
    main()
