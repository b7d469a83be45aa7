# SPDX-License-Identifier: GPL-2.0-or-later
"""One source, or one server, cannot take the memory that other calls need."""

import pytest
from ecscf_support import (HERE, IDENTITY, PAI, attempts, loose, start,
                           tls_defines, wait_until_idle)
from edge import Edge, arrival, final
from scscf_support import Core

from lab import SDP, SOS, Body, flows, lookups, wait_until
from lab.http_server import Authority

LARGE = Body("text/plain", "x" * 50000)
FLOOD = 540
PATIENT = {"silence_timeout": 60000, "default_within": 0}


def flood(source, server, count, *parts, method="INVITE", uri=SOS):
    """Each is read before the next is sent, so that no socket overflows."""
    for _ in range(count):
        source.send_raw(source.compose(method, *parts, uri=uri))
        source.wait_for(200, call_id=source.send(
            "OPTIONS", uri=server.uri).call_id)
        source.forget()


def free_share(server):
    memory = server.rpc("core.shmmem")
    return memory["free"] / memory["total"]


@pytest.mark.parametrize("through_pcscf", [False, True])
def test_flood_degrades_only_its_own_calls(lab, through_pcscf):
    ecscf = start(lab, lab.psap(flows.reject(503)), lab.psap(), shm_mb=64,
                  params=PATIENT)
    entry = ecscf if not through_pcscf else Edge(
        lab, shm_mb=64, defines={"ECSCF_URI": ecscf.uri}).pcscf
    flood(lab.socket(to=entry), entry, FLOOD, LARGE)
    for server in ecscf, entry:
        assert server.count("over_share") and free_share(server) > 0.5
    assert attempts(ecscf, lab.call(entry, SOS, HERE)) == [
        ("psap0", 503), ("psap1", 200)]
    assert ecscf.count("memory_errors") == 0


@pytest.mark.parametrize("body", [LARGE, HERE], ids=["large", "usual"])
def test_flood_through_all_three_roles(lab, body):
    psap = lab.socket()
    ecscf = start(lab, default=psap, shm_mb=16, params=PATIENT)
    core = Core(lab, {"ECSCF_URI": ecscf.uri}, shm_mb=128, params=PATIENT)
    edge = Edge(lab, shm_mb=128, params={"pcscf_ring_timeout": 60000},
                defines={"ECSCF_URI": core.scscf.uri})
    flood(edge.handset(), edge.pcscf, 30 if body is LARGE else 170, body)
    invite = arrival(psap, edge.handset().send("INVITE", HERE, uri=SOS))
    psap.reply(invite, 200)
    assert attempts(ecscf, invite) == [("default", 200)]  # in a transaction
    assert ecscf.count("over_share")


@pytest.mark.parametrize("through_ibcf", [False, True])
def test_call_over_the_share_can_be_cancelled(lab, through_ibcf):
    psap, remote = lab.socket(), "sip:desk@psap.example.org"
    ecscf = start(
        lab, {"uri": remote, "via": "ibcf"} if through_ibcf else psap,
        default=lab.socket(), shm_mb=16, params=PATIENT,
        defines={"IBCF_URI": psap.uri} if through_ibcf else {})
    flood(sbc := lab.socket(to=ecscf), ecscf, 30, LARGE)
    refused = ecscf.count("over_share")
    invite = arrival(psap, request := sbc.send(
        "INVITE", HERE, f"Subject: {'x' * 8000}", uri=SOS))
    assert ecscf.count("over_share") == refused + 1
    assert invite.uris("Route") == loose(psap, *[remote] * through_ibcf)
    cancel = arrival(psap, sbc.cancel(request))
    psap.reply(invite, 487)
    ack = arrival(psap, sbc.ack(final(sbc, request)))
    for later in cancel, ack:
        assert (later.uri, later.values("Via")[0], later.values("Route")) == (
            invite.uri, invite.values("Via")[0], invite.values("Route"))


def test_answer_to_a_call_over_the_share_shows_the_emergency_number(lab):
    ecscf = start(lab, default=(psap := lab.socket()), shm_mb=16,
                  params=PATIENT)
    flood(sbc := lab.socket(to=ecscf), ecscf, 30, LARGE)
    refused = ecscf.count("over_share")
    invite = arrival(psap, sbc.send("INVITE", f"Subject: {'x' * 9000}",
                                    uri=SOS))
    assert ecscf.count("over_share") == refused + 1
    for status in 180, 200:
        psap.reply(invite, status, f"{PAI}: <sip:desk@psap.example.org>")
        reply = sbc.wait_for(status, call_id=invite.call_id)
        assert reply.uris(PAI) == ["tel:112"]


def test_call_that_tm_cannot_relay_is_edited_all_the_same(lab):
    psap = lab.socket()
    ecscf = start(lab, default=psap, defines={"DEFAULT_DELIVERY": "plain"},
                  params={"suppress_identity": 1}, replace={
                      "\twhile(!t_relay()) {\n\t\troute(ECSCF_LOOKUP)":
                      "t_newtran();while(1) {route(ECSCF_LOOKUP)"})
    invite = arrival(psap, lab.socket(to=ecscf).send(
        "INVITE", HERE, IDENTITY, "Privacy: id", uri=SOS))
    assert not invite.lines(PAI) and invite.body == SDP.data


def test_answered_call_keeps_no_oversized_headers(lab):
    ecscf = start(lab, default=(psap := lab.socket()))
    caller = lab.socket(to=ecscf)
    for padding in "x" * 30000, "x":
        request = caller.send("INVITE", f"Contact: <{caller.uri};p={padding}>",
                              uri=SOS)
        psap.reply(arrival(psap, request), 200)
        assert final(caller, request).status == 200
    assert [d["call-id"] for d in ecscf.rpc("dlg.list")] == [request.call_id]


def test_flood_of_emergency_registrations(lab):
    edge = Edge(lab, shm_mb=32)
    source = edge.handset()
    flood(source, edge.pcscf, 200, LARGE, f"Contact: <{source.uri};sos>",
          method="REGISTER", uri="sip:ims.example.com")
    assert edge.pcscf.count("over_share") and free_share(edge.pcscf) > 0.5


def test_many_callers_behind_one_address_all_get_through(lab):
    """Those beyond its share have no transaction, but the right PSAP."""
    psap = lab.socket()
    ecscf = start(lab, psap, shm_mb=16, modparams={"tm": {"wt_timer": 100}},
                  params=PATIENT | {"suppress_identity": 1})
    sbc, calls = lab.socket(to=ecscf), []
    for _ in range(200):
        request = sbc.send("INVITE", HERE, IDENTITY, "Privacy: id", uri=SOS)
        calls.append(invite := arrival(psap, request))
        assert not invite.lines(PAI)
        psap.reply(invite, 180)
    assert 0 < ecscf.count("over_share") < 150
    for invite in reversed(calls):
        psap.reply(invite, 200)
        ok = final(sbc, invite)
        arrival(psap, sbc.ack(ok))
    wait_until_idle(ecscf)
    refused = ecscf.count("over_share")
    arrival(psap, sbc.send("INVITE", HERE, uri=SOS))
    assert ecscf.count("over_share") == refused


def test_https_lookups_beside_the_tls_module(lab):
    authority, at = Authority(lab.subdirectory("ca")), lab.address()
    psap, remote = lab.socket(), lab.psap()
    lost = lab.http(lookups.mapping(remote.uri), at=at,
                    tls=authority.server(at.host))
    lost.hold()
    ecscf = start(lab, psap, shm_mb=64, tcp=True, defines={
        "LOST_URL": lost.url, **tls_defines(lab, authority)}, params={
        "lookup_ca_file": authority.file, "lookup_timeout": 30000,
        "tcp_timeout": 0, **PATIENT})
    for _ in range(4):
        flood(lab.socket(to=ecscf), ecscf, 100, HERE)
    wait_until(lambda: lost.request_count + len(psap.received()) == 400,
               "each call to be looked up or routed")
    assert 20 < lost.request_count < 100 and free_share(ecscf) > 0.5
    lost.release()
    wait_until(lambda: len(remote.received("INVITE")) == lost.request_count,
               "the calls that were looked up")
