"""The program itself. It lies apart from pfmsharp so that the command starts without importing numpy."""

import os
import signal
import subprocess
import sys
from pathlib import Path

PROGRAM = Path(__file__).with_name("pfm.exe" if sys.platform == "win32" else "pfm")


def main() -> None:
    """Becomes the program, so that signals and exit codes are its own."""
    if sys.platform == "win32":
        # Windows has no exec. Ctrl-C reaches the program too, which then cleans up.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call([PROGRAM, *sys.argv[1:]]))
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(PROGRAM, [str(PROGRAM), *sys.argv[1:]])
