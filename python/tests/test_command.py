import shutil
import subprocess
import sys
from pathlib import Path


def test_the_command_finds_the_wheels_highs():
    command = shutil.which("newel", path=Path(sys.executable).parent)
    status = subprocess.run([command, "highs", "status"], capture_output=True, text=True, check=True).stdout
    assert "HiGHS 1.15.1" in status
    assert "highsbox" in status
