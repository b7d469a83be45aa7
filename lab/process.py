# SPDX-License-Identifier: GPL-2.0-or-later
"""Child processes that never outlive the lab, and waiting for events."""

import contextlib
import os
import shutil
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

TIMEOUT = 20.0  # seconds; only a failing test waits this long


class LabError(AssertionError):
    """Something that the lab waited for did not happen."""


def wait_until(probe: Callable[[], T | None], what: str,
               timeout: float = TIMEOUT) -> T:
    """Call `probe` until it gives something true, and return that."""
    deadline = time.monotonic() + timeout
    pause = 0.001
    while True:
        late = time.monotonic() > deadline
        if result := probe():
            return result
        if late:
            raise LabError(f"waited {timeout:g} s in vain for {what}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.02)


def find_program(name: str) -> str:
    """The program's path, also from the sbin that a user's PATH lacks."""
    path = os.environ.get("PATH", os.defpath) + ":/usr/local/sbin:/usr/sbin"
    if found := shutil.which(name, path=path):
        return os.path.abspath(found)
    raise LabError(f"{name} is not installed")


def _ending_with_us(command: Sequence[str], end: str) -> list[str]:
    """The command, made to get this signal if the lab is killed."""
    # The kernel sends none for a parent that died before setpriv ran.
    if_not_orphaned = f'[ $PPID = {os.getpid()} ] && exec "$@"'
    return ["setpriv", "--pdeathsig", end, "sh", "-c", if_not_orphaned, "sh",
            *command]


class Process:
    """A program in a process group of its own, writing to a file."""

    def __init__(self, command: Sequence[str], output: Path,
                 orphan_signal: str = "TERM") -> None:
        self._output = output
        self._killed = False
        if threading.current_thread() is threading.main_thread():
            # The signal comes when the starting thread ends.
            command = _ending_with_us(command, orphan_signal)
        with output.open("ab") as sink:
            self._child = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=sink, stderr=sink,
                cwd=output.parent, start_new_session=True)
        self.pid = self._child.pid

    @property
    def output(self) -> str:
        return self._output.read_text("utf-8", errors="replace")

    @property
    def status(self) -> int | None:
        """The exit status, or None while it runs."""
        if self._killed:
            return self._child.returncode
        # Not reaped before kill(), so that its id cannot be given away.
        info = os.waitid(os.P_PID, self.pid,
                         os.WEXITED | os.WNOHANG | os.WNOWAIT)
        if info is None:
            return None
        exited = info.si_code == os.CLD_EXITED
        return info.si_status if exited else -info.si_status

    @property
    def running(self) -> bool:
        return self.status is None

    def stop(self, grace: float = 10.0) -> None:
        """Ask it to end, then kill whatever is left of its group."""
        try:
            if self.running:
                os.kill(self.pid, signal.SIGTERM)
                with contextlib.suppress(LabError):
                    wait_until(lambda: not self.running, "the end", grace)
        finally:
            self.kill()

    def kill(self) -> None:
        """End it and its children at once."""
        if not self._killed:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.pid, signal.SIGKILL)
            self._child.wait()
            self._killed = True
