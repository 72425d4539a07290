"""Runs the program, and turns what it says into warnings and exceptions."""

import os
import re
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Sequence

from _pfmsharp_program import PROGRAM

WARNING, ERROR = "pfm: warning: ", "pfm: error: "
PROGRESS = re.compile(r"pfm: [\w ]+: \d+%")


class PfmWarning(UserWarning):
    """Something that bears on the numbers. The manual's page of warnings has the remedies."""


class PfmError(RuntimeError):
    """The program refused its input, or failed. The exit code is 2 where the options were wrong."""

    def __init__(self, message: str, exit_code: int = 1) -> None:
        super().__init__(message)
        self.exit_code = exit_code


def run(words: Sequence[str], verbose: bool = False, depth: int = 3) -> str:
    """Gives the standard output. Progress always goes to standard error, and the rest of the log if verbose.

    A warning is blamed on the caller that is `depth` frames up.
    """
    # AFNI's habits are for shell scripts, and would move the outputs from where they are sought.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("AFNI_")}
    said: list[str] = []
    with tempfile.TemporaryFile("w+", encoding="utf-8") as out:
        with subprocess.Popen(
            [PROGRAM, *words], stdin=subprocess.DEVNULL, stdout=out, stderr=subprocess.PIPE, env=environment
        ) as process:
            assert process.stderr is not None
            try:
                for line in process.stderr:
                    said.append(line.decode("utf-8", "replace").rstrip())
                    if PROGRESS.match(said[-1]) or (verbose and not said[-1].startswith((WARNING, ERROR))):
                        print(said[-1], file=sys.stderr, flush=True)
            except BaseException:
                # It removes its unfinished files before it ends.
                process.terminate()
                process.communicate()
                raise

        for text in said:
            if text.startswith(WARNING):
                warnings.warn(text.removeprefix(WARNING), PfmWarning, stacklevel=depth + 1)
        if process.returncode != 0:
            errors = [text.removeprefix(ERROR) for text in said if text.startswith(ERROR)]
            raise PfmError(
                "\n".join(errors or [f"pfm ended with code {process.returncode}", *said[-3:]]), process.returncode
            )
        out.seek(0)
        return out.read()
