# SPDX-License-Identifier: GPL-2.0-or-later
"""PSAPs that are phones, PBXs or trunks, and take only a plainer call."""

import pytest
from ecscf_support import HERE, attempts, embedding, loose, start
from edge import arrival, final

from lab import (SDP, SOS, Body, StartupError, flows, lookups, multipart,
                 pidf_part)


def form(invite, psap):
    """Which delivery this is, checking all that belongs to it."""
    assert int(invite.header("Content-Length")) == len(invite.body)
    assert invite.uris("To") == [SOS]
    if invite.uri == SOS:
        assert invite.uris("Route") == loose(psap) and invite.body == HERE.data
        return "ims"
    assert invite.uri == psap.uri and not invite.lines("Route")
    if invite.body == HERE.data:
        assert invite.lines("Geolocation")
        return "sip"
    assert invite.lines("Content-Type") == ["application/sdp"]
    assert invite.body == SDP.data and "cid:" not in invite.text
    return "plain"


def test_each_attempt_has_its_own(lab):
    forms = {"plain": "plain", "": "ims", "SIP": "sip", "ims": "ims"}
    psaps = [lab.psap(flows.reject(503)) for _ in forms]
    default = lab.psap()
    ecscf = start(lab, *({"uri": psap.uri, "delivery": written}
                         for psap, written in zip(psaps, forms)),
                  default=default, defines={"DEFAULT_DELIVERY": "plain"})
    caller = lab.call(ecscf, SOS, HERE)
    assert [form(psap.wait_for("INVITE"), psap) for psap in (*psaps, default)
            ] == [*forms.values(), "plain"]
    assert caller.final.uris("P-Asserted-Identity") == ["tel:112"]


@pytest.mark.parametrize("refusals, forms", [
    ([416], ["ims", "sip"]), ([415], ["ims", "plain"]),
    ([416, 415], ["ims", "sip", "plain"])])
@pytest.mark.parametrize("last", [200, "again"])
def test_refusal_of_the_form_is_asked_once_more(lab, refusals, forms, last):
    psap = lab.socket()
    ecscf = start(lab, psap, default=lab.psap(),
                  params={"silence_timeout": 60000})
    caller = lab.sipp(flows.connect(SOS, HERE), to=ecscf)
    status = 200 if last == 200 else refusals[-1]
    for expected, answer in zip(forms, [*refusals, status]):
        assert form(invite := psap.wait_for("INVITE"), psap) == expected
        psap.reply(invite, answer)
    assert attempts(ecscf, caller.wait()) == [
        ("psap0", status), *([("default", 200)] if status != 200 else [])]
    assert len(psap.received("INVITE")) == len(forms)


def test_default_is_asked_again_while_another_is_open(lab):
    default = lab.socket()
    ecscf = start(lab, lab.socket(), default=default,
                  params={"silence_timeout": 200})
    lab.socket(to=ecscf).send("INVITE", HERE, uri=SOS)
    default.reply(default.wait_for("INVITE"), 415)
    assert form(default.wait_for("INVITE"), default) == "plain"


@pytest.mark.parametrize("status, expected, defaults_reply", [
    (415, "plain", 503), (416, "sip", None)])
def test_psap_that_was_passed_over_is_asked_again(lab, status, expected,
                                                  defaults_reply):
    psap, default = lab.socket(), lab.socket()
    ecscf = start(lab, psap, default=default, params={"silence_timeout": 200})
    request = (caller := lab.socket(to=ecscf)).send("INVITE", HERE, uri=SOS)
    first, other = arrival(psap, request), arrival(default, request)
    psap.reply(first, status)
    if defaults_reply:
        default.reply(other, defaults_reply)
    assert form(second := arrival(psap, request), psap) == expected
    psap.reply(second, 200)
    assert final(caller, request).status == 200
    assert attempts(ecscf, request)[-1] == ("psap0", 200)
    assert len(psap.received("INVITE")) == 2


def test_psap_that_takes_the_second_request_for_a_merged_one(lab):
    psap = lab.socket()
    ecscf = start(lab, psap, default=lab.psap(),
                  params={"silence_timeout": 60000})
    caller = lab.sipp(flows.connect(SOS, HERE), to=ecscf)
    for status in 415, 482:
        psap.reply(psap.wait_for("INVITE"), status)
    assert len({invite.cseq for invite in psap.received("INVITE")}) == 1
    assert attempts(ecscf, caller.wait()) == [("psap0", 482), ("default", 200)]


@pytest.mark.parametrize("delivery", ["plain", "sip", "after 415"])
def test_delivery_holds_within_the_dialog(lab, delivery):
    def check(message):
        assert int(message.header("Content-Length")) == len(message.body)
        assert (message.body, "cid:" in message.text) == (
            (HERE.data, True) if delivery == "sip" else (SDP.data, False))

    psap = lab.socket()
    ecscf = start(lab, default=psap, defines={
        "DEFAULT_DELIVERY": "plain" if delivery == "plain" else "sip"})
    request = (caller := lab.socket(to=ecscf)).send("INVITE", HERE, uri=SOS)
    if delivery == "after 415":
        psap.reply(first := arrival(psap, request), 183)
        caller.wait_for(183)
        psap.reply(first, 415)
    psap.reply(invite := arrival(psap, request), 200)
    ok = final(caller, request)
    for method in "UPDATE", "INVITE":
        check(offer := arrival(psap, caller.send(method, HERE, dialog=ok)))
        psap.reply(offer, 200, HERE)
        assert final(caller, offer).body == HERE.data
        offer = arrival(caller, psap.send(method, HERE, dialog=invite))
        assert offer.body == HERE.data
        caller.reply(offer, 200, HERE)
        check(final(psap, offer))


def test_without_the_policy_it_is_a_refusal_like_any_other(lab):
    ecscf = start(lab, psap := lab.psap(flows.reject(415)), default=lab.psap(),
                  params={"retry_plainer": 0})
    assert lab.call(ecscf, SOS, HERE).final.status == 200
    assert len(psap.received("INVITE")) == 1


@pytest.mark.parametrize("server", ["LRF_URI", "LOST_URL"])
@pytest.mark.parametrize("listed, expected", [
    (None, "plain"), ("", "plain"), ("sip", "sip"), ("ims", "ims")])
def test_psap_that_a_server_names(lab, server, listed, expected):
    psap = lab.psap()
    where = (lab.psap(flows.redirect(f"<{psap.uri}>")).uri
             if server == "LRF_URI"
             else lab.http(lookups.mapping(psap.uri)).url)
    rows = [] if listed is None else [{"uri": psap.uri, "delivery": listed}]
    ecscf = start(lab, *rows,
                  defines={server: where, "LOOKUP_DELIVERY": "plain"})
    lab.call(ecscf, SOS, HERE)
    assert form(psap.wait_for("INVITE"), psap) == expected
    assert ecscf.count("source_lrf") + ecscf.count("source_lost") == 1


def test_plain_keeps_a_location_by_reference(lab):
    psap, url = lab.psap(), "https://lrf.example/1"
    lrf = lab.psap(flows.redirect(embedding(psap.uri, {
        "Geolocation": f"<{url}>"})))
    lab.call(start(lab, defines={"LRF_URI": lrf.uri,
                                 "LOOKUP_DELIVERY": "plain"}), SOS, HERE)
    assert psap.wait_for("INVITE").uris("Geolocation") == [url]


@pytest.mark.parametrize("kind", ["text/plain", "message/cpim",
                                  "application/vnd.3gpp.sms"])
def test_plain_message_keeps_its_text(lab, kind):
    psap = lab.socket()
    ecscf = start(lab, default=psap, defines={"DEFAULT_DELIVERY": "plain"})
    message = arrival(psap, lab.socket(to=ecscf).send("MESSAGE", multipart(
        pidf_part("<presence/>"), Body(kind, "help")), uri=SOS))
    assert (message.header("Content-Type"), message.body) == (kind, b"help")


def test_behind_an_ibcf(lab):
    ibcf, uri = lab.psap(), "sip:desk@psap.example.org"
    lab.call(start(lab, {"uri": uri, "via": "ibcf", "delivery": "sip"},
                   defines={"IBCF_URI": ibcf.uri}), SOS, HERE)
    invite = ibcf.wait_for("INVITE")
    assert (invite.uri, invite.uris("Route")) == (uri, loose(ibcf))


def test_unknown_value_is_a_warning_in_a_table_and_an_error_in_a_script(lab):
    psap = lab.psap()
    ecscf = start(lab, {"uri": psap.uri, "delivery": "by post"})
    lab.call(ecscf, SOS, HERE)
    assert form(psap.wait_for("INVITE"), psap) == "ims"
    assert 'psaps.csv, line 2: delivery "by post"' in ecscf.log
    with pytest.raises(StartupError, match="parameter default_delivery"):
        start(lab, defines={"DEFAULT_DELIVERY": "post"})
