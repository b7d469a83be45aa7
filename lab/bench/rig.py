# SPDX-License-Identifier: GPL-2.0-or-later
"""One run: fresh servers, one stream of calls, and a check of every call."""

import contextlib
import csv
import os
import random
import re
import signal
import subprocess
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .. import MINIMAL, TOP, Kamailio, Lab, LabError, Sipp

from . import cpu
from .variants import Variant

HERE = Path(__file__).parent
WRITER = TOP / "build/release/lab/bench/tables/write"
WORKERS = 2
SUBSCRIBER = "sip:+15555550123@ims.example.com;user=phone"
ENDLESS = 10 ** 9
SOCKET_BUFFER = 4 << 20  # as SIPp has; a burst of INVITEs overflows 256 KB


class NoFigure(Exception):
    """A call failed or went astray, so the run measures nothing."""


@dataclass(frozen=True)
class Load:
    """How calls are offered."""

    rate: float  # a second, to each server
    at_once: int  # the caller waits while so many are in progress
    warm_up: float  # seconds that are not measured
    seconds: float
    shm_mb: int = 1024  # with less, the one caller is over its source_share
    loss_free: bool = False  # a retransmission counts as a failure
    ordinary: bool = False  # to a subscriber, and with no location
    profile: Path | None = None  # where perf puts that of the first server


@dataclass
class Result:
    """What one server did in the measured part of a run."""

    seconds: float
    cpu_seconds: float
    sipp_cpu_seconds: float  # of both SIPps, for all servers
    delays: list[float] = field(default_factory=list)  # an INVITE's, one way

    @property
    def rate(self) -> float:
        return len(self.delays) / self.seconds

    @property
    def cpu_per_call(self) -> float:
        return self.cpu_seconds / len(self.delays)


@dataclass(frozen=True)
class _Row:
    server: int
    position: str
    area: str


def _turns(count: int) -> Iterator[int]:
    """Not in a fixed order: who follows whom shows in the CPU time."""
    dice = random.Random(1)
    while True:
        yield from dice.sample(range(count), count)


def _time(text: str) -> float:
    seconds, microseconds = text.removeprefix("Subject:").split("+")
    # SIPp writes nothing for a variable that is 0.
    return float(seconds) + float(microseconds or 0) / 1e6


class Rig:
    """The tables, the places to call from and the PSAPs' address."""

    def __init__(self, lab: Lab, cells: int, boundaries: Path | None) -> None:
        self.lab, self.cells = lab, cells
        self.psap = lab.address()
        self.tables = lab.tables()
        written = subprocess.run(
            [WRITER, self.tables, str(self.psap), str(cells),
             *([boundaries] if boundaries else [])],
            capture_output=True, text=True, check=False)
        if written.returncode:
            raise NoFigure(written.stderr.strip())
        self._places = [line.rpartition(" ")[::2]
                        for line in written.stdout.splitlines()]

    def run(self, variants: Sequence[Variant], allocator: str | None,
            load: Load) -> list[Result]:
        """Calls go to the variants in turn; a result for each."""
        rows = [_Row(server, *place) for server, place
                in zip(_turns(len(variants)), self._places)]
        with contextlib.closing(Lab()) as lab:
            with cpu.pinned(cpu.SERVER_CORE):
                servers = [self._start(lab, variant, allocator, load)
                           for variant in variants]
            with cpu.pinned(cpu.PEER_CORE):
                psap = lab.sipp(HERE / "psap.xml", at=self.psap, record=False)
                caller = _start_caller(lab, servers, rows, load)
            start, results = _measure(servers, [caller, psap], load)
            _finish(caller, servers, load)
            for row, sent, arrived in _checked_calls(caller, rows, variants):
                result = results[row.server]
                if start <= arrived < start + result.seconds:
                    result.delays.append(arrived - sent)
        if not all(result.delays for result in results):
            raise NoFigure("no call came through while the clock ran")
        return results

    def bytes_per_cell(self, workers: int) -> float:
        """What cells.csv adds to the memory of all Kamailio's processes."""
        cells_only = self.lab.tables()
        (cells_only.path / "cells.csv").symlink_to(
            self.tables.path / "cells.csv")
        sizes = []
        for tables in (cells_only, None):
            with contextlib.closing(Lab()) as lab:
                server = lab.ecscf(tables, self.psap.uri(), MINIMAL,
                                   children=workers, shm_mb=256)
                sizes.append(cpu.resident_bytes(
                    cpu.family(server.process.pid)))
        return (sizes[0] - sizes[1]) / self.cells

    def _start(self, lab: Lab, variant: Variant, allocator: str | None,
               load: Load) -> Kamailio:
        script = lab.subdirectory("script") / "kamailio.cfg"
        script.write_text(variant.script, "utf-8")
        server = lab.ecscf(
            self.tables, self.psap.uri("default"), script, unchanged=True,
            defines=variant.defines, children=WORKERS, allocator=allocator,
            shm_mb=load.shm_mb, arguments=["-b", str(SOCKET_BUFFER)])
        # dialog complains when a BYE overtakes its work on the 200 or ACK.
        server.tolerated.append("CRITICAL: dialog .*bogus")
        return server


def _scenario(lab: Lab, load: Load) -> Path:
    if not load.ordinary:
        return HERE / "caller.xml"
    text = (HERE / "caller.xml").read_text("utf-8")
    for pattern, new in (("urn:service:sos", SUBSCRIBER),
                         (r"Geolocation.*?\n", ""),
                         ("multipart/mixed.*?\n", "application/sdp\n"),
                         (r"--boundary1\nContent-Type.*?\n\n", ""),
                         (r"\n--boundary1\n.*--boundary1--\n", "")):
        text = re.sub(pattern, new, text, flags=re.S)
    path = lab.subdirectory("scenario") / "caller.xml"
    path.write_text(text, "utf-8")
    return path


def _start_caller(lab: Lab, servers: Sequence[Kamailio], rows: Sequence[_Row],
                  load: Load) -> Sipp:
    addresses = [server.address for server in servers]
    return lab.sipp(
        _scenario(lab, load), to=servers[0], record=False, calls=ENDLESS,
        rate=load.rate * len(servers),
        rows=[(addresses[row.server].host, addresses[row.server].port,
               row.position, number) for number, row in enumerate(rows)],
        options=["-l", str(load.at_once), "-recv_timeout", "5000",
                 "-trace_logs", "-log_file", "calls.log",
                 "-trace_stat", "-stf", "totals.csv"])


def _measure(servers: Sequence[Kamailio], peers: Sequence[Sipp],
             load: Load) -> tuple[float, list[Result]]:
    """When the clock started, and the results without their calls."""
    time.sleep(load.warm_up)
    sipp = cpu.Meter([peer.process.pid for peer in peers])
    meters = [cpu.Meter(cpu.family(server.process.pid)) for server in servers]
    start = time.time()
    if load.profile:
        pids = ",".join(map(str, cpu.family(servers[0].process.pid)))
        subprocess.run(["perf", "record", "-q", "-F", "20000", "-p", pids,
                        "-o", load.profile, "sleep", str(load.seconds)],
                       check=True)
    else:
        time.sleep(load.seconds)
    seconds = time.time() - start
    return start, [Result(seconds, meter.read(), sipp.read())
                   for meter in meters]


def _finish(caller: Sipp, servers: Sequence[Kamailio], load: Load) -> None:
    """Lets the calls in progress end, and looks at SIPp's own totals."""
    os.kill(caller.process.pid, signal.SIGUSR1)
    try:
        caller.wait()
    except LabError as error:
        logs = "\n".join(server.report(most=5) for server in servers)
        raise NoFigure(f"a call failed: {caller.errors[-300:]}\n{logs}"
                       ) from error
    with (caller.directory / "totals.csv").open() as lines:
        *_, totals = csv.DictReader(lines, delimiter=";")
    if totals["SuccessfulCall(C)"] != totals["TotalCallCreated"]:
        raise NoFigure("a call did not end")
    if load.loss_free and int(totals["Retransmissions(C)"]):
        raise NoFigure("a message was lost, or waited for half a second")


def _checked_calls(
        caller: Sipp, rows: Sequence[_Row], variants: Sequence[Variant]
) -> Iterator[tuple[_Row, float, float]]:
    """Each call's row, and when its INVITE was sent and arrived."""
    for line in (caller.directory / "calls.log").read_text().splitlines():
        number, sent, arrived, route, pai = line.split("|")
        row = rows[int(number)]
        variant = variants[row.server]
        expected = (variant.route.format(area=row.area),
                    f"P-Asserted-Identity: {variant.pai}")
        if (route, pai) != expected:
            raise NoFigure(f"{variant.name}: the call from {row.position} "
                           f"showed {(route, pai)}, not {expected}")
        yield row, _time(sent), _time(arrived)
