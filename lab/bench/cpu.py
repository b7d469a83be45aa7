# SPDX-License-Identifier: GPL-2.0-or-later
"""CPU time to the nanosecond, memory, and who runs on which core."""

import contextlib
import ctypes
import os
import re
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

CORES = sorted(os.sched_getaffinity(0))
# Kamailio gets a core to itself, so that its limit can be told from SIPp's.
SERVER_CORE, PEER_CORE = CORES[-1], CORES[0]


@contextlib.contextmanager
def pinned(core: int) -> Iterator[None]:
    """Processes and threads that start in this block stay on that core."""
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {core})
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def family(leader: int) -> list[int]:
    """Every process in the group of this one."""
    members = []
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(ProcessLookupError):
            if os.getpgid(int(entry.name)) == leader:
                members.append(int(entry.name))
    return members


def _clock(pid: int) -> int:
    clock = ctypes.c_int()
    if error := ctypes.CDLL(None).clock_getcpuclockid(
            pid, ctypes.byref(clock)):
        raise OSError(error, os.strerror(error))
    return clock.value


class Meter:
    """The user and system time that these processes take from now on."""

    def __init__(self, pids: Iterable[int]) -> None:
        self._clocks = [_clock(pid) for pid in pids]
        self._start = 0.0
        self._start = self.read()

    def read(self) -> float:
        return sum(map(time.clock_gettime, self._clocks)) - self._start


def resident_bytes(pids: Iterable[int]) -> int:
    """A page that these processes share counts once."""
    totals = "".join(Path(f"/proc/{pid}/smaps_rollup").read_text()
                     for pid in pids)
    return 1024 * sum(map(int, re.findall(r"^Pss: +(\d+)", totals, re.M)))


def model() -> str:
    names = re.findall(r"^model name\s*: (.*)",
                       Path("/proc/cpuinfo").read_text(), re.M)
    return str(names[0]) if names else os.uname().machine
