# SPDX-License-Identifier: GPL-2.0-or-later
"""Kamailio short of pkg and of shm. probes/ballast.c causes the shortage."""

import collections
import contextlib
import itertools
import os
import re
import socket

import pytest

from lab import (EXAMPLE, FINAL, MINIMAL, NORTH, NORTH_CELL, SOS, TOP,
                 LabError, RpcError, located, pidf, rectangle, script_text,
                 wait_until)
from lab.bench import variants
from lab.process import TIMEOUT

PROBES = TOP / "build/release/test/wire/probes"  # `make wire` builds them
BALLAST = f'loadmodule "{PROBES}/ballast.so"'
POOLS = ["pkg", "shm"]
AMPLE = {"pkg": 32000, "shm": 64000}  # bytes
ROUTE_HEADER = 1024  # what a PSAP's Route costs, beside a bare next hop
STEP = 128  # about the smallest block, with its bookkeeping
FOR_EVER = 600000  # ms; a transaction that ended would ease the shortage
CALL = [located(pidf.point(*NORTH)), NORTH_CELL.header(), "Privacy: id",
        "P-Asserted-Identity: <tel:+15555550100>",
        f"P-Charging-Vector: icid-value={'1' * 1100}"]  # a block of its own

POLICY = {"suppress_identity": 1, "suppress_location": 1, "mark_cpc": 1}
# dialog keeps what it has taken for minutes, which would hide a leak.
NO_DIALOG = {"dlg_manage();": "setflag(30);"}
SETUPS = {
    "minimal": {"script": MINIMAL},
    "example": {"script": EXAMPLE, "replace": NO_DIALOG},
    "privacy": {"script": EXAMPLE, "replace": NO_DIALOG, "params": POLICY},
    "dialog": {"script": EXAMPLE, "params": POLICY},
}

Report = collections.namedtuple("Report", "pkg shm failures pkg_allocations")
Outcome = collections.namedtuple("Outcome", "psap failures")


class Starved:
    """A server with one worker, so that a report comes after all before."""

    def __init__(self, lab, script, linger_ms=100, as_pcscf=False, **settings):
        self.lab = lab
        self.at = {name: lab.address() for name in ("north", "default")}
        tables = lab.tables()
        tables.add("areas.geojson", rectangle(
            11, 20, 12, 21, ServiceURI=self.at["north"].uri("north")))
        default = self.at["default"].uri("default")
        if linger_ms == FOR_EVER:
            # A sweep needs the bytes that are left to be usable, and tlsf
            # serves a request only from a block of the next size class.
            settings["allocator"] = None
        if as_pcscf:
            settings["defines"] = {"WITH_PCSCF": True, "WITH_ECSCF": False,
                                   "ECSCF_URI": default}
        self.server = lab.ecscf(
            tables, default, script, shm_mb=64,
            append=f"{BALLAST}\ndns_cache_negative_ttl=0",
            modparams={"tm": {"wt_timer": linger_ms, "fr_timer": 5000}},
            **settings)
        # What dialog and rr say once an allocation of their own has failed
        self.server.tolerated += ["bogus event", "locate double RR lump"]
        self.failures = 0
        token = ";ends=" * ("emergency_guard_dialog()"
                            in self.server.script.read_text())
        self.whole_route = rf"<sip:\S+;lr\S*{token}\S*>"

    def order(self, text):
        address = self.server.address
        with socket.socket(type=socket.SOCK_DGRAM) as line:
            line.settimeout(TIMEOUT)
            line.sendto(f"ballast {text}".encode(),
                        (address.host, address.port))
            report = Report(*map(int, line.recv(100).split()))
        self.failures += report.failures
        return report

    def call(self, shortage="lift"):
        """A whole call. The shortage lasts until it stops a message."""
        ue = self.lab.socket(to=self.server)
        psaps = [self.lab.socket(name=name, at=at, to=self.server)
                 for name, at in self.at.items()]
        self.order(shortage)
        self.failures = 0
        call_id = ue.send("INVITE", *CALL, uri=SOS).call_id
        self.order("report")
        psap = next((p for p in psaps if p.received(call_id=call_id)), None)
        if psap:
            self._talk(ue, psap, psap.received(call_id=call_id)[0])
        self.order("lift")
        for refusal in ue.received(range(300, 700), "INVITE"):
            ue.ack(refusal)
        for peer in (ue, *psaps):
            peer.stop()
        return Outcome(psap and psap.name, self.failures)

    def _insist(self, send, arrived):
        send()
        self.order("report")
        if not arrived():
            self.order("lift")
            send()
        return wait_until(arrived, "a message that was sent again")[-1]

    def _decline(self, psap, invite):
        """rr, short of pkg, leaves no header, a cut one, or no token in it."""
        self.order("lift")
        lines = re.findall(rb"(?:Via|From|To|Call-ID|CSeq): .*\n", invite.raw)
        psap.send_raw(b"".join([b"SIP/2.0 603 Decline\r\n", *lines, b"\r\n"]))

    def _talk(self, ue, psap, invite):
        route = invite.header("Record-Route") or ""
        if not re.fullmatch(self.whole_route, route):
            self._decline(psap, invite)
            return
        ok = self._insist(lambda: psap.reply(invite, 200),
                          lambda: ue.received(200))
        self._insist(lambda: ue.ack(ok), lambda: psap.received("ACK"))
        bye = self._insist(lambda: ue.send("BYE", dialog=ok),
                           lambda: psap.received("BYE"))
        if b"\0" in bye.raw:
            return  # tm had no pkg for its branch, and will time out
        dropped = self._dropped_by_tm()
        self._insist(lambda: psap.reply(bye, 200),
                     lambda: [reply for reply in ue.received(FINAL, "BYE")
                              if reply.cseq == bye.cseq]
                     or self._dropped_by_tm()[len(dropped):])

    def _dropped_by_tm(self):
        """With no shm for a BYE's reply, tm drops it and its repeats."""
        return re.findall("cannot alloc reply shmem", self.server.log)

    def at_rest(self):
        wait_until(lambda: self.server.rpc("tm.stats")["current"] == 0,
                   "every transaction to end")
        with contextlib.suppress(RpcError):  # records that wait to expire
            self.server.rpc("htable.flush", "emergency_ims")
        return self.order("lift")[:2]

    @contextlib.contextmanager
    def leak_check(self, setup):
        assert self.call().psap == "north"
        before = self.at_rest()
        yield
        assert self.call().psap == "north"
        if setup != "dialog":
            with contextlib.suppress(LabError):
                wait_until(lambda: self.at_rest() == before, "the memory", 3)
            assert self.at_rest() == before


def sweep(rig, pool, step=STEP):
    for left in range(0, AMPLE[pool], step):
        yield left, rig.call(f"leave {pool} {left}")


def least_for_tm(lab, pool, script, **settings):
    """What the script needs with a fixed next hop in place of the module."""
    text = script_text(script).replace("ecscf_select_psap()",
                                       "$du = DEFAULT_PSAP")
    steps = r"ecscf_(?!method)\w+|rewrite_emergency_pai|forward"
    text = re.sub(rf"\b({steps})\([^)]*\)", "isflagset(31)", text)
    text = text.replace("isflagset(31);", "resetflag(31);")
    rig = Starved(lab, text, FOR_EVER, **settings)
    return next(left for left, outcome in sweep(rig, pool) if outcome.psap)


@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("pool", POOLS)
def test_call_arrives_while_a_plain_relay_works(lab, pool, setup):
    least = least_for_tm(lab, pool, **SETUPS[setup])
    outcomes = dict(sweep(Starved(lab, linger_ms=FOR_EVER, **SETUPS[setup]),
                          pool))
    if pool == "shm" and setup != "minimal":
        least = -ROUTE_HEADER  # the example forwards without a transaction
    assert outcomes[0].failures and outcomes[max(outcomes)] == ("north", 0)
    assert [left for left, outcome in outcomes.items()
            if left >= least + ROUTE_HEADER and not outcome.psap] == []


def test_pcscf_forwards_however_little_shm_is_left(lab):
    outcomes = dict(sweep(Starved(lab, EXAMPLE, FOR_EVER, as_pcscf=True),
                          "shm", 2 * STEP))
    assert outcomes[0].failures and not outcomes[max(outcomes)].failures
    assert [left for left in outcomes if not outcomes[left].psap] == []


@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("pool", POOLS)
def test_failed_allocations_leave_nothing_behind(lab, pool, setup):
    """Each one of a call in turn, and then all beyond some point."""
    rig = Starved(lab, **SETUPS[setup])
    with rig.leak_check(setup):
        outcomes = list(itertools.takewhile(
            lambda outcome: outcome.failures,
            (rig.call(f"fail {pool} {nth}") for nth in itertools.count(1))))
        list(sweep(rig, pool, 5 * STEP))
    assert len(outcomes) > 8
    if pool == "shm" and setup != "minimal":
        assert all(outcome.psap for outcome in outcomes)


COUNTING = """
loadmodule "tm.so"
loadmodule "sl.so"
loadmodule "pv.so"
loadmodule "emergency_ims.so"
modparam("emergency_ims", "data_dir", DATA_DIR)
modparam("emergency_ims", "default_psap", DEFAULT_PSAP)
""" + BALLAST + """
request_route {
    $var(before) = $allocations;
    STEP;
    $var(made) = $allocations - $var(before);
    sl_send_reply("200", "$var(made)");
}
"""


def allocations(lab, world, step, uris):
    preload = [os.environ.get("EMERGENCY_IMS_PRELOAD", ""),
               f"{PROBES}/count_malloc.so"]
    ue = lab.socket(to=world.ecscf(
        script=COUNTING, replace={"STEP": step},
        environment={"LD_PRELOAD": " ".join(preload).strip()}))
    for uri in uris:
        ue.send("INVITE", *CALL, uri=uri)
        yield int(ue.wait_for(200).start_line.split()[-1])


def test_ordinary_request_costs_no_allocation(lab, world):
    uris = ["sip:alice@example.com", "tel:+15555550100", "tel:113",
            "sip:%31%31%33;phone-context=example.com@example.com;user=phone",
            "urn:service:counseling", "sip:example.com", f"tel:{'1' * 900}"]
    made = allocations(lab, world, "is_emergency_ruri()", uris)
    assert list(made) == [0] * len(uris)


@pytest.mark.parametrize("step", ['$du = "sip:example.com"', "$avp(a) = 1",
                                  'if($ru =~ "^t.*3$") setflag(1)'],
                         ids=["pkg", "shm", "libc"])
def test_allocations_are_seen(lab, world, step):
    assert next(allocations(lab, world, step, ["tel:113"])) > 0


def test_call_makes_the_private_allocations_of_a_fixed_route(lab):
    """And one more, as tm copies a Route that each branch may change."""
    def made_by(script):
        rig = Starved(lab, script, linger_ms=FOR_EVER)
        rig.at = {"north": rig.at["north"]} if script is MINIMAL else fixed
        rig.call()
        before = rig.order("report").pkg_allocations
        assert rig.call().psap == "north"
        return rig.order("report").pkg_allocations - before

    fixed = {"north": lab.address()}
    floor = variants.fixed("floor", MINIMAL.read_text(), fixed["north"].uri())
    assert 0 < made_by(MINIMAL) <= made_by(floor.script) + 1
