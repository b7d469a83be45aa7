# SPDX-License-Identifier: GPL-2.0-or-later
"""Privacy towards the PSAP: 24.229 5.11.1."""

import pytest

from ecscf_support import (HERE, IDENTITY, IMEI, NUMBER, PAI, POSITION, PPI,
                           PSTN, answered, embedding, parts, release, start,
                           wait_until_forgotten, wait_until_idle)
from lab import (CALLER, NORTH_CELL, SDP, SOS, Ack, Body, Receive, Reply, Send,
                 flows, multipart, pidf_part)

BOTH = {"suppress_identity": 1, "suppress_location": 1}
ANONYMOUS = "sip:anonymous@anonymous.invalid"
WHERE = [HERE, NORTH_CELL.header(),
         f"Cellular-Network-Info: {NORTH_CELL.access}"]
NAMES = ["5555550100", "90420156", "AlicePhone"]
PLACES = ["geolocation", "pidf", "utran-cell-id"]


def contact(address, user="+15555550100"):
    return f'Contact: <{address.uri(user)}>;+sip.instance="<{IMEI}>";audio'


def who(address):
    return [IDENTITY, f"{PPI}: <{NUMBER}>", "User-Agent: AlicePhone",
            contact(address)]


def disclosed(message):
    return [secret for secret in NAMES + PLACES
            if secret.lower() in message.text.lower()]


def call(lab, ecscf, *headers):
    at = lab.address()
    caller = lab.call(ecscf, SOS, *who(at), *WHERE, *headers, at=at)
    assert caller.final.status == 200
    return caller


@pytest.mark.parametrize("params, visible", [
    ({}, NAMES + PLACES), ({"suppress_identity": 1}, PLACES),
    ({"suppress_location": 1}, NAMES), (BOTH, [])])
def test_identity_and_location_separately(lab, params, visible):
    psap = lab.psap()
    call(lab, start(lab, psap, params=params), "Privacy: id")
    assert disclosed(psap.wait_for("INVITE")) == visible


@pytest.mark.parametrize("values, hidden", [
    (["id"], True), (["header, ID"], True), (["user;critical"], True),
    (["session", "id"], True), (["none"], False), ([], False)])
def test_only_on_request(lab, values, hidden):
    psap = lab.psap()
    call(lab, start(lab, psap, params=BOTH),
         *(f"Privacy: {value}" for value in values))
    assert disclosed(psap.wait_for("INVITE")) == (
        [] if hidden else NAMES + PLACES)


def test_e10_lrf_sees_all_and_no_psap_does(lab):
    first, bgcf = lab.psap(flows.reject(503)), lab.psap()
    lrf = lab.psap(flows.redirect(embedding(first.uri, {
        PAI: "<tel:+15555550177>", "Geolocation": "<https://lrf.example/1>"})))
    ecscf = start(lab, default=PSTN,
                  defines={"LRF_URI": lrf.uri, "BGCF_URI": bgcf.uri},
                  params=BOTH | {"callback_uri": "tel:911{digits}"})
    caller = call(lab, ecscf, "Privacy: id")
    assert disclosed(lrf.wait_for("INVITE")) == NAMES + PLACES
    assert not disclosed(first.wait_for("ACK"))
    for hop in (first, bgcf):
        invite = hop.wait_for("INVITE")
        assert not disclosed(invite) and not invite.lines(PAI)
        assert invite.uris("From") == [ANONYMOUS]
        assert invite.lines("Content-Type") == ["application/sdp"]
        assert invite.body == SDP.data
        assert invite.header("Content-Length") == str(len(SDP.data))
    assert caller.final.header("From") == caller.request.header("From")


def test_other_parts_stay(lab):
    psap = lab.psap()
    note = Body("text/plain", "help")
    lab.call(start(lab, default=psap, params=BOTH), SOS, "Privacy: id",
             multipart(pidf_part(POSITION), SDP, note,
                       multipart(pidf_part(POSITION), boundary="inner")))
    invite = psap.wait_for("INVITE")
    assert invite.body == multipart(SDP, note).data and len(parts(invite)) == 2


def test_callers_requests_for_the_whole_dialog(lab):
    psap, at = lab.psap(), lab.address()
    everything = [*who(at), *WHERE]
    caller = lab.sipp([
        Send("INVITE", *everything, "Privacy: id", uri=SOS), Receive(200),
        Ack(*everything), Send("INVITE", *everything), Receive(200), Ack(),
        *([Send(method, *everything), Receive(200)]
          for method in ("UPDATE", "MESSAGE")),
        Send("INFO", Body("application/pidf+xml", POSITION)), Receive(200),
        Send("BYE", *everything), Receive(200),
    ], to=start(lab, psap, params=BOTH), at=at).wait()
    psap.wait_for("BYE")
    assert [disclosed(message) for message in psap.received()] == [[]] * 8
    assert psap.received("INVITE")[1].body == SDP.data
    info = psap.wait_for("INFO")
    assert (info.header("Content-Length"), info.body) == ("0", b"")
    for response in caller.received():
        assert response.header("From") == caller.request.header("From")


def test_psaps_requests_and_the_callers_replies(lab):
    psap = lab.psap(answered(Send("INVITE"), Receive(200), Ack(),
                             Send("INFO"), Receive(415), flows.hang_up()),
                    calls=1)
    at = lab.address()
    caller = lab.sipp([
        flows.connect(SOS, *who(at), *WHERE, "Privacy: id"), Receive("INVITE"),
        Reply(180, *who(at)),
        Reply(200, IDENTITY, contact(at, "moved"), *WHERE), Receive("ACK"),
        Receive("INFO"), Reply(415, contact(at, "no-target"), *WHERE),
        Receive("BYE"), Reply(200, IDENTITY, *WHERE),
    ], to=start(lab, psap, params=BOTH), at=at).wait()
    assert {tuple(disclosed(m)) for m in psap.wait().received()} == {()}
    assert psap.wait_for(200, "INVITE").body == SDP.data
    requests = [m for m in caller.received() if not m.status]
    assert [request.uri for request in requests] == [
        at.uri("+15555550100"), *[at.uri("moved")] * 3]
    for request in requests:
        assert request.header("To") == caller.request.header("From")


def test_cancel(lab):
    psap = lab.psap(flows.ring())
    caller = lab.sipp(flows.cancelled_call(SOS, HERE, "Privacy: id"),
                      to=start(lab, psap, params=BOTH)).wait()
    assert not disclosed(psap.wait_for("CANCEL"))
    assert not disclosed(psap.wait_for("ACK"))
    assert caller.final.uris("From") == [CALLER]


def test_release_by_the_ecscf(lab):
    psap, at = lab.psap(), lab.address()
    ecscf = start(lab, psap, params=BOTH)
    caller = lab.sipp([flows.connect(SOS, HERE, *who(at), "Privacy: id"),
                       flows.until_bye()], to=ecscf, at=at)
    release(ecscf)
    bye = psap.wait_for("BYE")
    assert bye.header("From") == psap.wait_for("INVITE").header("From")
    assert not disclosed(bye)
    assert caller.wait().wait_for("BYE").uris("To") == [CALLER]
    wait_until_forgotten(ecscf)


@pytest.mark.parametrize("name", ["b", "y", "s", "Diversion", "Identity-Info",
                                  "Additional-Identity"])
def test_every_header_that_names_the_caller(lab, name):
    ecscf = start(lab, default=(psap := lab.socket()), params=BOTH)
    lab.socket(to=ecscf).send("INVITE", "Privacy: id", uri=SOS,
                              *[f"{name}: <sip:+15555550100@example.com>"])
    assert "5555550100" not in psap.wait_for("INVITE").text


def test_request_that_first_comes_within_the_dialog(lab):
    ecscf = start(lab, default=(psap := lab.socket()), params=BOTH)
    caller = lab.socket(to=ecscf)
    caller.send("INVITE", contact(caller.address), uri=SOS)
    psap.reply(invite := psap.wait_for("INVITE"), 200)
    caller.ack(ok := caller.wait_for(200))
    for asks in ["Privacy: id"], []:
        caller.send("UPDATE", IDENTITY, *WHERE, contact(caller.address), *asks,
                    dialog=ok)
        psap.reply(update := psap.wait_for("UPDATE"), 200)
        assert update.lines("From") == invite.lines("From")
        text = update.text.replace(update.header("From"), "").lower()
        assert not [word for word in NAMES + PLACES if word.lower() in text]
    psap.send("BYE", uri=update.uris("Contact")[0], dialog=invite)
    assert caller.wait_for("BYE").uri == invite.uris("Contact")[0]


@pytest.mark.parametrize("params", [BOTH, {}], ids=["private", "open"])
def test_200_that_is_repeated_after_its_transaction_has_gone(lab, params):
    ecscf = start(lab, default=(psap := lab.socket()), params=params,
                  modparams={"tm": {"wt_timer": 100}})
    caller = lab.socket(to=ecscf)
    request = caller.send("INVITE", "Privacy: id", uri="tel:911")
    invite = psap.wait_for("INVITE")
    for subject in "first", "late":
        psap.reply(invite, 200, f"{PAI}: <sip:taker@psap.example.org>",
                   f"Subject: {subject}")
        ok = caller.wait_for(200)
        assert ok.header("Subject") == subject
        assert ok.uris(PAI) == ["tel:911"] and ok.header("P-Charging-Vector")
        assert ok.lines("From") == request.lines("From")
        wait_until_idle(ecscf)
