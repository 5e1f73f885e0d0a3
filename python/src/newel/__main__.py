"""The command `newel`, with the HiGHS library that pip has installed."""

import os
import signal
import subprocess
import sys

from newel._command import environment, executable


def main() -> None:
    arguments = [str(executable()), *sys.argv[1:]]
    if sys.platform != "win32":
        os.execve(arguments[0], arguments, environment())
    # Windows cannot replace a process. The console sends Ctrl-C to both, and the command answers it.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.run(arguments, env=environment(), check=False).returncode)


if __name__ == "__main__":
    main()
