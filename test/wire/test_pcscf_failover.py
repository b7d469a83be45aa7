# SPDX-License-Identifier: GPL-2.0-or-later
"""The next E-CSCF, and the 380 when none is left (24.229 5.2.10.4)."""

import pytest
from edge import ALICE, BOB, PAI, Edge, arrival, assert_380, final

from lab import FIRE, SOS

PATIENT = {"pcscf_silence_timeout": 20000}
HASTY = {"pcscf_silence_timeout": 200}


@pytest.fixture(scope="module")
def edge(shared_lab):
    return Edge(shared_lab, ecscfs=3, params=PATIENT,
                numbers=[{"number": "118", "service": FIRE}],
                defines={"ESNET": "esnet.1"})


def without(message, *names):
    return [line for line in message.headers if line[0] not in names]


@pytest.mark.parametrize("status", [302, 380, 408, 480, 500, 503, 504])
def test_next_ecscf_gets_the_same_request(edge, status):
    ue = edge.registered()
    first = edge.dial(ue, f"{PAI}: <{BOB[0]}>", "Route: <sip:x.example;lr>",
                      uri="tel:118")
    attempt = first
    for failing, ecscf in zip(edge.ecscfs, edge.ecscfs[1:]):
        failing.reply(attempt, status, f"Contact: <{edge.scscf.uri}>")
        attempt = arrival(ecscf, first)
        assert attempt.uri == FIRE and attempt.uris(PAI) == ALICE
        assert attempt.uris("Route") == [ecscf.uri + ";lr"]
        assert (without(attempt, "Via", "Route")
                == without(first, "Via", "Route"))
    edge.ecscfs[-1].reply(attempt, 200, "P-Charging-Vector: icid-value=1")
    ok = final(ue, first)
    assert ok.status == 200 and ok.lines("P-Charging-Vector") == []
    arrival(edge.ecscfs[-1], ue.ack(ok))


@pytest.mark.parametrize("sos", [None, False, True])
def test_380_when_every_ecscf_has_failed(edge, sos):
    ue = edge.handset()
    path = edge.pcscf.uri if sos is None else edge.register(ue, sos=sos)
    invite = ue.send("INVITE", uri="tel:118")
    for ecscf, status in zip(edge.ecscfs, [480, 503, 302]):
        ecscf.reply(arrival(ecscf, invite), status)
    assert_380(final(ue, invite), path, FIRE)


@pytest.mark.parametrize("status", [404, 486, 501, 603])
def test_refusal_of_a_dialled_number_becomes_380(edge, status):
    ue = edge.registered()
    invite = edge.dial(ue, uri="tel:118")
    edge.ecscf.reply(invite, status)
    assert_380(final(ue, invite), ue.path, FIRE)
    edge.ecscfs[1].assert_nothing(call_id=invite.call_id, within=0)


@pytest.mark.parametrize("uri, sos", [(SOS, False), ("tel:118", True)])
def test_other_refusals_reach_the_handset(edge, uri, sos):
    ue = edge.registered(sos=sos)
    invite = edge.dial(ue, uri=uri)
    edge.ecscf.reply(invite, 486, "P-Charging-Vector: icid-value=1")
    response = final(ue, invite)
    assert response.status == 486 and not response.lines("P-Charging-Vector")


def test_cancelled_call_goes_no_further(edge):
    ue = edge.registered()
    invite = edge.dial(ue, uri="tel:118")
    ue.cancel(ue.sent("INVITE")[0])
    edge.ecscf.reply(edge.ecscf.wait_for("CANCEL", call_id=invite.call_id),
                     200)
    edge.ecscf.reply(invite, 487)
    assert final(ue, invite).status == 487
    edge.ecscfs[1].assert_nothing(call_id=invite.call_id, within=0)


def test_cancel_from_behind_a_nat_is_answered(lab, edge):
    ue = edge.handset()
    edge.dial(ue, f"Via: SIP/2.0/UDP {lab.address()};branch=z9hG4bKnat")
    assert final(ue, ue.cancel(ue.sent("INVITE")[0])).status == 200


def test_example_passes_a_silent_ecscf_within_the_handsets_time(lab):
    edge = Edge(lab, ecscfs=2)
    ue = edge.handset()
    invite = ue.send("INVITE", uri=SOS)
    edge.ecscfs[1].reply(arrival(edge.ecscfs[1], invite), 180)
    assert ue.wait_for(180).time - invite.time < 5
    assert edge.ecscf.received("INVITE")
    assert edge.pcscf.rpc("cnt.get", "emergency_ims", "pcscf_failovers") == 1


@pytest.mark.parametrize("method", ["INVITE", "MESSAGE"])
def test_380_when_every_ecscf_is_silent(lab, method):
    edge = Edge(lab, ecscfs=2, params=HASTY)
    ue = edge.registered()
    assert_380(final(ue, ue.send(method, uri=SOS)), ue.path)
    assert all(ecscf.received(method) for ecscf in edge.ecscfs)


def test_ecscf_that_said_100_is_given_time(lab):
    edge = Edge(lab, ecscfs=2, params={"pcscf_silence_timeout": 1000})
    ue = edge.handset()
    invite = edge.dial(ue)
    edge.ecscfs[1].assert_nothing(within=2.5)
    edge.ecscf.reply(invite, 200)
    assert final(ue, invite).status == 200


def test_ecscf_that_said_100_and_died_is_left_in_the_end(lab):
    edge = Edge(lab, ecscfs=2, params={**PATIENT, "pcscf_ring_timeout": 200})
    assert arrival(edge.ecscfs[1], edge.dial(edge.handset()))


def test_ringing_is_never_cut_short(lab):
    edge = Edge(lab, ecscfs=2, params={**PATIENT, "pcscf_ring_timeout": 1000})
    edge.ecscf.reply(edge.dial(edge.handset()), 180)
    edge.ecscfs[1].assert_nothing(within=1.5)


def test_ecscf_that_cannot_be_sent_to_is_skipped(lab):
    ecscf = lab.socket()
    unusable = lab.address().uri(transport="tcp")  # this P-CSCF has no TCP
    edge = Edge(lab, params=PATIENT,
                defines={"ECSCF_URI": f"{unusable}, {ecscf.uri}"})
    assert arrival(ecscf, edge.handset().send("INVITE", uri=SOS))
    edge = Edge(lab, params=PATIENT, defines={"ECSCF_URI": unusable})
    ue = edge.handset()
    assert_380(final(ue, ue.send("INVITE", uri=SOS)), edge.pcscf.uri)


def test_dispatcher_set_takes_turns_and_the_list_backs_it_up(lab):
    members = [lab.socket(name=f"member{i}") for i in range(2)]
    listing = lab.directory / "ecscfs"
    listing.write_text("".join(f"1 {m.uri}\n" for m in members))
    edge = Edge(lab, params=PATIENT, defines={"ECSCF_LIST": listing})
    ue = edge.handset()
    calls = [ue.send("INVITE", uri=SOS) for _ in members]
    firsts = [member.wait_for("INVITE") for member in members]
    assert {i.call_id for i in firsts} == {i.call_id for i in calls}
    members[0].reply(firsts[0], 503)
    members[1].reply(arrival(members[1], firsts[0]), 503)
    assert arrival(edge.ecscf, firsts[0])

    for member in members:
        edge.pcscf.rpc("dispatcher.set_state", "d", 1, member.uri)
    assert edge.dial(ue).uris("Route") == [edge.ecscf.uri + ";lr"]


FILL = """
modparam("htable", "htable", "ballast=>size=4")
max_while_loops=0
route[FILL] {
    $var(n) = 0;
    while(sht_setxs("ballast", "$var(n)", "$mb", "99")) $var(n) = $var(n) + 1;
    while(sht_setxs("ballast", "$var(n)", "1", "99")) $var(n) = $var(n) + 1;
}
"""


def test_call_reaches_an_ecscf_without_shared_memory(lab):
    edge = Edge(lab, shm_mb=8, append=FILL,
                replace={"\troute(CHECK);": '\tif($hdr(Subject) == "fill") '
                         "route(FILL);\n\troute(CHECK);"})
    ue = edge.registered()
    invite = edge.dial(ue, "Subject: fill", f"{PAI}: <{BOB[0]}>",
                       uri="tel:112")
    edge.pcscf.wait_for_log("out of shared memory: a call has only one E-CSCF")
    assert invite.uri == SOS and invite.uris(PAI) == ALICE
    assert invite.uris("Route") == [edge.ecscf.uri + ";lr"]
    edge.ecscf.reply(invite, 200)
    ok = final(ue, invite)
    arrival(edge.ecscf, ue.ack(ok))
    arrival(edge.ecscf, ue.send("BYE", dialog=ok))


@pytest.mark.parametrize("ecscfs, order", [
    (1, [(0, 0), (1, 0)]), (2, [(0, 0), (1, 1), (1, 0), (0, 1)])])
def test_another_ibcf_is_selected(lab, ecscfs, order):
    ibcfs = [lab.socket(name=f"ibcf{i}") for i in range(2)]
    edge = Edge(lab, ecscfs=ecscfs, params=PATIENT,
                defines={"ECSCF_IBCFS": ",".join(i.uri for i in ibcfs)})
    ue = edge.handset()
    invite = ue.send("INVITE", uri=SOS)
    for (i, e), status in zip(order, [480, 302, 503, 480]):
        attempt = arrival(ibcfs[i], invite)
        assert attempt.uris("Route") == [f"{ibcfs[i].uri};lr",
                                         f"{edge.ecscfs[e].uri};lr"]
        ibcfs[i].reply(attempt, status)
    assert_380(final(ue, invite), edge.pcscf.uri)


def test_silent_ibcf_is_passed_over(lab):
    silent, ibcf = lab.socket(name="silent"), lab.socket(name="ibcf")
    edge = Edge(lab, defines={"ECSCF_IBCFS": f"{silent.uri},{ibcf.uri}"})
    ue = edge.handset()
    invite = arrival(ibcf, ue.send("INVITE", uri=SOS))
    ibcf.reply(invite, 200)
    assert arrival(ibcf, ue.ack(final(ue, invite)))
    assert arrival(silent, invite)
