# SPDX-License-Identifier: GPL-2.0-or-later
"""PSAPs that are phones, PBXs or trunks, and take only a plainer call."""

import pytest
from ecscf_support import HERE, attempts, embedding, loose, start
from edge import arrival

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


def test_plain_message_keeps_its_text(lab):
    psap = lab.socket()
    ecscf = start(lab, default=psap, defines={"DEFAULT_DELIVERY": "plain"})
    message = arrival(psap, lab.socket(to=ecscf).send("MESSAGE", multipart(
        pidf_part("<presence/>"), Body("text/plain", "help")), uri=SOS))
    assert (message.header("Content-Type"), message.body) == (
        "text/plain", b"help")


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
