"""Compile on a second core. numba compiles one function at a time, so that takes a process."""

import atexit
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numba

from wayscore.runtime.cores import usable_cores

_LONGEST_WAIT_S = 60.0
# It spends no time on freeing memory, while it runs or at its end.
_PROGRAM = """
import gc, os, sys
gc.disable()
from {module} import {function}
{function}(sys.argv[1])
os._exit(0)
"""


class SecondCompiler:
    """Calls a function in another process, for the kernels that this leaves on disk.

    If that cannot start or fails, nothing is lost: this process compiles what it does not find.
    """

    def __init__(self, function: Callable[[str], object], argument: str) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        # Where Python is part of another program, such as QGIS, `executable` is that program.
        if usable_cores() < 2 or not Path(sys.executable or "").name.lower().startswith("python"):
            return
        program = _PROGRAM.format(module=function.__module__, function=function.__name__)
        settings = {
            "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
            "NUMBA_CACHE_DIR": str(numba.config.CACHE_DIR),
        }
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", program, argument],
                env=os.environ | settings,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            atexit.register(self._stop)

    def wait(self) -> None:
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_LONGEST_WAIT_S)
            self._stop()

    def _stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()
