# SPDX-License-Identifier: GPL-2.0-or-later
"""Emergency calls through a node, among handsets that keep registering."""

import contextlib
import itertools
import math
import multiprocessing
import re
import resource
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from .. import (SOS, TOP, Kamailio, Lab, LabError, flows, namespace,
                wait_until)
from ..process import Process

from . import cpu
from .figures import at_least, at_most, report
from .rig import WORKERS, NoFigure

CROWD = TOP / "build/release/lab/bench/crowd"
CROWD_PORT = 5062
OVERLOAD = 5
WAITING = 1000  # REGISTERs at once: the node never idles, and none is lost
ROLES = "P-CSCF", "S-CSCF", "E-CSCF"
# What the handsets do, and how many. Kamailio takes 2,048 by default.
TCP_STORMS = ("reconnect", 1000), ("tcp", 200), ("tcp", 2000)
POLL_METHODS = "epoll_lt", "epoll_et"
CALLS_A_SECOND = 10
PATIENCE = 5  # seconds that a call is given to ring


@dataclass(frozen=True)
class Outcome:
    offered: float  # REGISTERs a second
    served: float
    rang_after: list[float]  # seconds; inf for a call that did not
    overflows: int

    def share_within(self, seconds: float) -> float:
        in_time = sum(delay <= seconds for delay in self.rang_after)
        return in_time / len(self.rang_after)


def _dial_over_udp(lab: Lab, node: Kamailio, calls: int) -> list[float]:
    """How long each call took to ring. SIPp repeats as a handset does."""
    caller = lab.sipp(flows.call(SOS), to=node, calls=calls,
                      rate=CALLS_A_SECOND, options=["-l", str(calls)])
    with contextlib.suppress(LabError):
        wait_until(lambda: not caller.process.running, "the calls",
                   calls / CALLS_A_SECOND + PATIENCE)

    def first(kind: str | int) -> dict[str, float]:
        messages = (caller.sent if kind == "INVITE" else caller.received)(kind)
        return {m.call_id: m.time for m in reversed(messages)}

    # With two workers the answer may overtake the ringing.
    sent, rang = first("INVITE"), first(200) | first(180)
    if len(sent) != calls:
        raise NoFigure(f"{len(sent)} of {calls} calls were placed")
    return [rang.get(call, math.inf) - at for call, at in sent.items()]


def _ring_over_tcp(node: Kamailio, invite: bytes, after: float) -> float:
    time.sleep(after)
    start, heard = time.monotonic(), b""
    with contextlib.suppress(OSError), socket.create_connection(
            (node.address.host, node.address.port), PATIENCE) as stream:
        stream.sendall(b"\r\n\r\n")  # a handshake or a REGISTER comes first
        stream.recv(2)
        stream.sendall(invite)
        while more := stream.recv(65536):
            if re.search(rb"SIP/2.0 (180|200)", heard := heard + more):
                return time.monotonic() - start
    return math.inf


def _dial_over_tcp(lab: Lab, node: Kamailio, calls: int) -> list[float]:
    """The same with a new connection for each, which counts in its time."""
    handset = lab.socket(transport="tcp")
    with ThreadPoolExecutor(calls) as threads:
        return list(threads.map(
            _ring_over_tcp, [node] * calls,
            [handset.compose("INVITE", uri=SOS) for _ in range(calls)],
            [number / CALLS_A_SECOND for number in range(calls)]))


@dataclass(frozen=True)
class Storm:
    rounds: int
    seconds: int  # of calls
    buffer: int  # Kamailio's maxbuffer
    role: str = ROLES[0]
    transport: str = "udp"  # as crowd.c takes it; the calls go the same way
    polling: str = POLL_METHODS[0]

    def _start(self, lab: Lab, sheds: bool) -> Kamailio:
        tcp = self.transport != "udp"
        with cpu.pinned(cpu.PEER_CORE):
            callee = lab.psap(record=False).uri
        next_hop = "DEFAULT_PSAP" if self.role == "E-CSCF" else "ECSCF_URI"
        with cpu.pinned(cpu.SERVER_CORE):
            return lab.kamailio(
                children=WORKERS, allocator="tlsf", shm_mb=512,
                tcp=tcp, arguments=["-W", self.polling],
                append=f"maxbuffer={self.buffer}", defines={
                    f"WITH_{self.role.replace('-', '')}": True,
                    next_hop: callee,
                    "SCSCF_URI": f"sip:127.0.0.1:{CROWD_PORT}",
                    "TRUSTED_HOPS": "127.0.0.0/8",
                    "SOURCE_LIMIT": 10 ** 6 if tcp else None,
                    "SHED_METHODS": None if sheds else ""})

    def run(self, load: int, sheds: bool = True) -> Outcome:
        """The calls start with the storm."""
        dial = _dial_over_udp if self.transport == "udp" else _dial_over_tcp
        with contextlib.ExitStack() as stack:
            lab = stack.enter_context(contextlib.closing(Lab()))
            node = self._start(lab, sheds)
            node.tolerated.append("send(2child|_fd_queue_add).* queue full")
            with cpu.pinned(cpu.PEER_CORE):
                crowd = Process([
                    str(CROWD), self.transport, node.address.host,
                    *map(str, (node.address.port, CROWD_PORT, load,
                               self.seconds + PATIENCE))
                ], lab.directory / "crowd.log", orphan_signal="KILL")
                stack.callback(crowd.kill)
                rang_after = dial(lab, node, self.seconds * CALLS_A_SECOND)
            rates, overflows = self._rates(crowd), node.count("overflows")
        return Outcome(*rates, rang_after, overflows)

    def _rates(self, crowd: Process) -> tuple[float, float]:
        """Of REGISTERs sent and answered, from the end of the first second."""
        wait_until(lambda: not crowd.running
                   or crowd.output.count("\n") > self.seconds, "the figures")
        rows = re.findall(r"^(\d+) (\d+)$", crowd.output, re.M)
        if len(rows) <= self.seconds:
            raise NoFigure(f"the storm broke off: {crowd.output[-200:]}")
        sent, served = ((int(last) - int(first)) / self.seconds
                        for first, last in zip(rows[0], rows[self.seconds]))
        return sent, served

    def _over_udp(self) -> None:
        best = [self.run(-WAITING, False).served for _ in range(self.rounds)]
        report(f"REGISTERs a second that the {self.role} can read", best)
        for sheds in (True, False):
            runs = [self.run(round(OVERLOAD * max(best)), sheds)
                    for _ in range(self.rounds)]
            print("With the filter" if sheds else "Without it")
            report("  offered / the most of those",
                   (run.offered / max(best) for run in runs), 2,
                   at_least(0.99 * OVERLOAD))
            report("  served / the most of those",
                   (run.served / max(best) for run in runs), 2,
                   at_least(0.8) if sheds else None)
            _report_calls(runs, sheds)
            if sheds:
                report("  datagrams lost to a full queue",
                       (run.overflows for run in runs))

    def _over_tcp(self) -> None:
        for (transport, handsets), polling in itertools.product(
                TCP_STORMS, POLL_METHODS):
            print(f"Over TCP ({transport}), {handsets:,} handsets, {polling}")
            storm = replace(self, transport=transport, polling=polling)
            runs = [storm.run(-handsets) for _ in range(self.rounds)]
            report("  REGISTERs served a second", (run.served for run in runs))
            _report_calls(runs, False)

    def _measure(self) -> None:
        try:
            namespace.enter()
            most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 8192), most))
            for role in ROLES:
                replace(self, role=role)._over_udp()
            self._over_tcp()
        except namespace.NotAllowed as reason:
            print(f"Skipped: {reason}")
        except NoFigure as error:
            sys.exit(str(error))

    def measure(self) -> None:
        print(f"\nA registration storm, and {self.seconds * CALLS_A_SECOND} "
              "emergency calls in each run", flush=True)
        child = multiprocessing.get_context("fork").Process(
            target=self._measure)
        child.start()
        child.join()
        if child.exitcode:
            raise NoFigure("the storm could not be measured")


def _report_calls(runs: list[Outcome], has_target: bool) -> None:
    for seconds in (1, PATIENCE):
        report(f"  calls that rang within {seconds} s, %",
               (100 * run.share_within(seconds) for run in runs))
    report("  the slowest of all, s",
           [max(max(run.rang_after) for run in runs)], 3,
           at_most(1) if has_target else None)
