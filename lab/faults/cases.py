# SPDX-License-Identifier: GPL-2.0-or-later
"""Each fault sets itself up, places a call, and returns the caller's wait."""

import os
import socket
from collections.abc import Callable
from functools import partial

from .. import (NORTH, SOS, Body, Pause, Receive, Reply, flows, located, pidf,
                wait_until)
from ..dns import NXDOMAIN, SERVFAIL, SILENT
from ..scenario import Flow

from .rig import Rig

BUSY = flows.reject(503)


def psaps(own: Flow | None, default: Flow | None, rig: Rig) -> float:
    rig.start(own, default)
    return rig.seconds_until()


def late(before: Flow, seconds: float) -> Flow:
    return [Receive("INVITE"), before, Pause(seconds), Reply(180), Reply(200)]


def dns_outage(fault: int, rig: Rig) -> float:
    rig.start()
    rig.dns.fault = fault
    rig.wait_for_dns("failing")
    return rig.seconds_until()


def restart_without_dns(rig: Rig) -> float:
    rig.start()
    saved = rig.state / "addresses"
    wait_until(lambda: saved.exists() and "own." in saved.read_text(),
               "the addresses to be saved")
    rig.dns.fault = SILENT
    rig.ecscf.restart()
    return rig.seconds_until()


def new_name_without_dns(rig: Rig) -> float:
    lrf = rig.lab.psap(flows.redirect("<sip:desk@new.example.org>"))
    rig.start(defines={"LRF_URI": lrf.uri})
    rig.dns.fault = SILENT
    return rig.seconds_until()


def first_host_silent(rig: Rig) -> float:
    rig.start(default=BUSY, own_hosts_before=[rig.silent().address])
    return rig.seconds_until()


def nobody_answers(rig: Rig) -> float:
    rig.start(flows.ring())
    return rig.seconds_until(count=2)


def tcp_ignored(calls: int, rig: Rig) -> float:
    rig.start(default=BUSY)
    with rig.own_at.bind(socket.SOCK_STREAM) as listener:
        listener.listen()
        return [rig.seconds_until() for _ in range(calls)][-1]


def lrf_silent(rig: Rig) -> float:
    rig.start(defines={"LRF_URI": rig.silent().uri})
    return rig.seconds_until()


def lost_silent(rig: Rig) -> float:
    rig.start(defines={"LOST_URL": rig.lab.http(None).url})
    return rig.seconds_until()


def eatf_silent(rig: Rig) -> float:
    rig.start(defines={"EATF_URI": rig.silent().uri,
                       "EATF_RETURN_URI": rig.lab.address().uri()})
    return rig.seconds_until()


def first_ecscf(flow: Flow, rig: Rig) -> float:
    rig.start(ecscfs_before=[rig.lab.psap(flow)])
    return rig.seconds_until()


def restart_on_broken_tables(rig: Rig) -> float:
    rig.start(default=BUSY)
    (rig.tables.path / "areas.geojson").write_text("{")
    rig.ecscf.restart()
    return rig.seconds_until()


def stalled_log(rig: Rig) -> float:
    os.mkfifo(fifo := rig.lab.directory / "log")
    with open(os.open(fifo, os.O_RDWR), "rb"):
        rig.start(wrapper=["sh", "-c", 'exec "$@" 2>"$0"', str(fifo)],
                  modparams={"tm": {"wt_timer": 200}})
        call = [flows.connect(SOS, located(pidf.point(*NORTH))),
                flows.hang_up()]
        for _ in range(20):
            rig.lab.sipp(call, to=rig.ecscf, calls=500, record=False,
                         options=["-l", "20"]).wait()
            if rig.ecscf.count("log_dropped"):
                return rig.seconds_until()
    raise RuntimeError("the log never stalled")


def flood(rig: Rig) -> float:
    rig.start(default=flows.silent())
    source = rig.lab.socket(to=rig.ecscf)
    for _ in range(540):
        source.send("INVITE", Body("text/plain", "x" * 50000), uri=SOS)
        source.wait_for(200, call_id=source.send(
            "OPTIONS", uri=rig.ecscf.uri).call_id)
        source.forget()
    return rig.seconds_until()


def no_psap(flow: Flow, rig: Rig) -> float:
    rig.start(flow, flow)
    return rig.seconds_until(380)


FAULTS: dict[str, Callable[[Rig], float]] = {
    "None": partial(psaps, None, BUSY),
    "The DNS is silent": partial(dns_outage, SILENT),
    "The DNS says SERVFAIL": partial(dns_outage, SERVFAIL),
    "The DNS says NXDOMAIN": partial(dns_outage, NXDOMAIN),
    "The E-CSCF restarts while the DNS is silent": restart_without_dns,
    "The LRF gives a new name while the DNS is silent": new_name_without_dns,
    "The PSAP's first SRV host is silent": first_host_silent,
    "The PSAP is silent": partial(psaps, flows.silent(), None),
    "The PSAP says 503": partial(psaps, BUSY, None),
    "The PSAP says 603": partial(psaps, flows.reject(603), None),
    "The PSAP says 100 every second": partial(
        psaps, [Receive("INVITE"), [[Reply(100), Pause(1)]] * 10], None),
    "The only live PSAP rings at 2.3 s": partial(psaps, late([], 2.3), BUSY),
    "The only live PSAP says 100, and rings at 3.5 s": partial(
        psaps, late([Reply(100)], 3.5), BUSY),
    "The PSAP rings and nobody answers (until the next rings too)":
        nobody_answers,
    "The PSAP ignores TCP, first call": partial(tcp_ignored, 1),
    "The PSAP ignores TCP, second call": partial(tcp_ignored, 2),
    "The LRF is silent": lrf_silent,
    "The LoST server is silent": lost_silent,
    "The EATF is silent": eatf_silent,
    "The first E-CSCF is silent": partial(first_ecscf, flows.silent()),
    "The first E-CSCF says 100 and dies": partial(
        first_ecscf, [Receive("INVITE"), Reply(100), Pause(60)]),
    "The E-CSCF restarts on broken tables": restart_on_broken_tables,
    "The log's reader has stalled": stalled_log,
    "Another source has sent 540 INVITEs of 50 kB": flood,
    "Every PSAP says 503 (until the 380)": partial(no_psap, BUSY),
    "Every PSAP is silent (until the 380)": partial(no_psap, flows.silent()),
}
