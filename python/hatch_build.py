"""Puts the command into the wheel.

NEWEL_WHEEL_PLATFORM, such as linux/arm64, chooses another platform than this one, and
NEWEL_WHEEL_VERSION names the release.
"""

import os
import platform
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

CHECKOUT = Path(__file__).resolve().parent.parent

# Go 1.26 needs macOS 12.
TAGS = {
    "linux/amd64": "manylinux2014_x86_64",
    "linux/arm64": "manylinux2014_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
}


def release() -> str:
    return os.environ.get("NEWEL_WHEEL_VERSION", "unknown")


def this_platform() -> str:
    machine = platform.machine().lower()
    return platform.system().lower() + "/" + {"x86_64": "amd64", "aarch64": "arm64"}.get(machine, machine)


class Version(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        tagged = re.fullmatch(r"v(\d+(\.\d+)*)", release())
        metadata["version"] = tagged[1] if tagged else "0+" + re.sub(r"[^a-z0-9]+", ".", release().lower())


class Command(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        target = os.environ.get("NEWEL_WHEEL_PLATFORM", this_platform())
        if target not in TAGS:
            raise RuntimeError(f"there is no wheel for {target}, only for {', '.join(TAGS)}")
        name = "newel.exe" if target.startswith("windows") else "newel"
        self.folder = tempfile.TemporaryDirectory()
        command = Path(self.folder.name, name)
        if (CHECKOUT / name).is_file() and target == this_platform():
            shutil.copy(CHECKOUT / name, command)  # an archive has it ready
        else:
            system, architecture = target.split("/")
            subprocess.run(
                ["go", "build", "-trimpath", "-ldflags", f"-s -w -X main.release={release()}", "-o", command, "./cmd/newel"],
                cwd=CHECKOUT,
                env={**os.environ, "CGO_ENABLED": "0", "GOOS": system, "GOARCH": architecture},
                check=True,
            )
        build_data["force_include"][str(command)] = f"newel/bin/{name}"
        build_data["extra_metadata"][str(CHECKOUT / "LICENSE")] = "LICENSE"
        build_data["tag"] = f"py3-none-{TAGS[target]}"
        build_data["pure_python"] = False
