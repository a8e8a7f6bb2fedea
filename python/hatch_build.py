"""Builds the binary into the wheel. It needs only Go."""

import os
import shutil
import subprocess
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags


class BuildBinary(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, object]) -> None:
        if shutil.which("go") is None:
            raise RuntimeError("building rsc-tui needs Go on the PATH: install it, or install a wheel that is built")
        folder = Path(self.root) / "python" / "rsc_tui" / "bin"
        folder.mkdir(exist_ok=True)
        environment = {"CGO_ENABLED": "0", "GOFLAGS": "-trimpath"} | os.environ
        build = ["go", "build", "-ldflags=-s -w", "-o", str(folder / "rsc-tui"), "."]
        subprocess.run(build, cwd=self.root, env=environment, check=True)
        with (folder / "THIRD-PARTY-LICENSES.txt").open("w") as licences:
            subprocess.run(["sh", "scripts/licences.sh"], cwd=self.root, env=environment, stdout=licences, check=True)
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{next(iter(platform_tags()))}"
