#!/usr/bin/env python3
"""Fetches the TKP benchmark and its reference values with git, and generates the planning models."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import families

NAMES = [f"{series}{number}" for series in "IU" for number in range(1, 101)]


def fetch(url: str, paths: list[str], target: Path) -> None:
    """Copies some files of a repository, and downloads no others if its server allows that."""
    missing = [path for path in paths if not (target / Path(path).name).exists()]
    if not missing:
        return
    with tempfile.TemporaryDirectory() as clone:
        subprocess.run(["git", "clone", "--quiet", "--depth=1", "--filter=blob:none", "--no-checkout", "--", url, clone], check=True)
        # The files keep their own line ends.
        subprocess.run(["git", "-C", clone, "-c", "core.autocrlf=false", "checkout", "--quiet", "HEAD", "--", *missing], check=True)
        target.mkdir(parents=True, exist_ok=True)
        for path in missing:
            shutil.move(Path(clone, path), target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--instances", required=True, metavar="URL", help="a repository with the folder TKP_instances")
    parser.add_argument("--values", required=True, metavar="URL", help="GCG's repository")
    arguments = parser.parse_args()

    planning = arguments.folder / "planning"
    planning.mkdir(parents=True, exist_ok=True)
    for family in families.FAMILIES:
        families.write(planning, family.__name__, 1).replace(planning / f"{family.__name__}.lp")
    print(f"{planning}: {len(families.FAMILIES)} models")

    tkp = arguments.folder / "tkp"
    try:
        fetch(arguments.instances, [f"TKP_instances/{name}" for name in NAMES], tkp)
        fetch(arguments.values, ["check/testset/tkp.solu"], tkp)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"the TKP benchmark could not be fetched: {str(error)[:200]}")
    print(f"{tkp}: {len(NAMES)} instances, and tkp.solu")


if __name__ == "__main__":
    main()
