# SPDX-License-Identifier: GPL-2.0-or-later
"""Using an LRF: 24.229 5.11.2 step 1D, and 5.11.3."""

import pytest

from ecscf_support import (CHARGING, HERE, IDENTITY, NUMBER, PAI, PSTN,
                           TYPE_3_IOI, VECTOR, attempts, embedding, loose,
                           parts, route_to, start, vector)
from lab import (NORTH, SDP, SOS, Body, flows, located, multipart, pidf,
                 pidf_part)

REFERENCE = "tel:+15555550177"
URL = "https://lrf.example/location/7f3a"
BY_REFERENCE = {PAI: f"<{REFERENCE}>", "Geolocation": f"<{URL}>",
                "Geolocation-Routing": "yes"}


def by_value(document):
    body = multipart(SDP, pidf_part(document, content_id="lrf@lrf.example"),
                     boundary="lrf")
    return body, {"Geolocation": "<cid:lrf@lrf.example>",
                  "Geolocation-Routing": "yes",
                  "Content-Type": "multipart/mixed;boundary=lrf",
                  "body": body.data}


def contents(message):
    return [part.get_payload(decode=True) for part in parts(message)]


def through_lrf(lab, flow, *chain, defines=(), **settings):
    lrf = lab.psap(flow, name="lrf")
    return lrf, start(lab, *chain, **settings,
                      defines={"LRF_URI": lrf.uri, **dict(defines)})


def redirected(lab, embedded, *request, **settings):
    """The INVITE at a PSAP whose Contact embeds these headers."""
    psap = lab.psap()
    contact = (f"<{psap.uri}?{embedded}>" if isinstance(embedded, str)
               else embedding(psap.uri, embedded))
    _, ecscf = through_lrf(lab, flows.redirect(contact), **settings)
    assert lab.call(ecscf, SOS, IDENTITY, *request).final.status == 200
    return psap.wait_for("INVITE")


@pytest.mark.parametrize("status", [300, 302, 380])
def test_e8_redirect(lab, status):
    psap, local = lab.psap(), lab.socket()
    lrf, ecscf = through_lrf(lab, flows.redirect(
        embedding(psap.uri, BY_REFERENCE), status=status), local)
    caller = lab.call(ecscf, SOS, HERE, route_to(ecscf), IDENTITY, *CHARGING,
                      f"{PAI}: <sip:alice@ims.example.com>")
    asked = lrf.wait_for("INVITE")
    assert (asked.uri, asked.uris("Route")) == (SOS, loose(lrf))
    assert vector(asked) == {"icid-value": "icid1", "orig-ioi": TYPE_3_IOI}
    assert asked.body == HERE.data
    invite = psap.wait_for("INVITE")
    assert (invite.uri, invite.uris("Route")) == (SOS, loose(psap))
    assert invite.uris(PAI) == [REFERENCE] and not invite.lines(VECTOR)
    assert invite.uris("Geolocation") == [*asked.uris("Geolocation"), URL]
    assert invite.lines("Geolocation-Routing") == ["yes"]
    assert ecscf.audit(caller.call_id)["source"] == "lrf"
    assert ecscf.rpc("cnt.get", "emergency_ims", "failovers") == 0
    local.assert_nothing()


def test_e9_contacts_in_q_order_then_the_default(lab):
    busy, default = lab.socket(), lab.psap()
    uris = [busy.address.uri(name) for name in "abcd"]
    document = pidf.circle(*NORTH, 10)
    _, ecscf = through_lrf(lab, flows.redirect(
        f"<{uris[3]}>;q=0.1, <mailto:psap@example.com>, <{uris[1]}>;q=0.7",
        embedding(uris[0], BY_REFERENCE | by_value(document)[1]),
        f"<{uris[2]}>;q=0.70", f"<{uris[0]};lr>;q=0.2"), default=default)
    caller = lab.sipp(flows.call(SOS, HERE, IDENTITY), to=ecscf)
    for uri in uris:
        busy.reply(invite := busy.wait_for("INVITE"), 486)
        assert invite.uris("Route") == loose(uri)
    assert caller.wait().final.status == 200
    first, *others = busy.received("INVITE")
    assert first.uris(PAI) == [REFERENCE] and document.encode() in first.body
    assert len(others) == 3 and default.wait_for("INVITE").body == first.body
    for invite in others:
        assert (invite.uris(PAI), invite.body) == ([NUMBER], HERE.data)
        assert invite.uris("Geolocation") == ["cid:location@ue.example.com"]


@pytest.mark.parametrize("flow, status", [
    (flows.silent(), 408), (flows.only_trying(), 408), (flows.ring(), 408),
    *((flows.reject(status), status) for status in (401, 404, 503, 603, 302)),
    (flows.redirect("<http://example.com>", "*", f"<{PSTN}>"), 302),
], ids=["silent", "trying", "ringing", "401", "404", "503", "603",
        "no-contact", "no-usable-contact"])
def test_e9_failing_lrf_yields_to_the_tables_then_the_default(lab, flow,
                                                              status):
    _, ecscf = through_lrf(lab, flow, lab.psap(flows.reject(480)),
                           default=lab.psap())
    caller = lab.call(ecscf, SOS, HERE)
    assert attempts(ecscf, caller) == [
        ("lrf", status), ("psap0", 480), ("default", 200)]
    assert ecscf.rpc("cnt.get", "emergency_ims", "lookup_errors") == 1


def test_lrf_that_cannot_be_reached(lab):
    ecscf = start(lab, lab.psap(), defines={"LRF_URI": "sip:lrf.invalid"})
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [
        ("lrf", 477), ("psap0", 200)]


def test_late_redirect_changes_nothing(lab):
    lrf, psap, other = lab.socket(), lab.socket(), lab.socket()
    ecscf = start(lab, default=psap, defines={"LRF_URI": lrf.uri},
                  params={"lrf_timeout": 200})
    caller = lab.sipp(flows.connect(), to=ecscf)
    invite = psap.wait_for("INVITE")
    lrf.reply(lrf.wait_for("INVITE"), 302, f"Contact: <{other.uri}>")
    lrf.wait_for("ACK")
    psap.reply(invite, 200)
    assert caller.wait().final.status == 200
    other.assert_nothing()


def test_message_is_redirected_too(lab):
    psap = lab.psap()
    _, ecscf = through_lrf(lab, flows.redirect(
        embedding(psap.uri, BY_REFERENCE)))
    assert lab.sipp(flows.request("MESSAGE"), to=ecscf).final.status == 200
    assert psap.wait_for("MESSAGE").uris(PAI) == [REFERENCE]


@pytest.mark.parametrize("uri", [PSTN,
                                 "sip:+15555550911@ims.example;user=phone"])
def test_contact_in_the_pstn(lab, uri):
    bgcf = lab.psap()
    embedded = {PAI: f"<{REFERENCE}>"} | by_value(pidf.point(1, 2))[1]
    _, ecscf = through_lrf(lab, flows.redirect(embedding(uri, embedded)),
                           defines={"BGCF_URI": bgcf.uri})
    assert lab.call(ecscf, SOS, HERE).final.status == 200
    invite = bgcf.wait_for("INVITE")
    assert (invite.uri, invite.uris("Route")) == (uri, loose(bgcf))
    assert invite.uris(PAI) == [REFERENCE]
    location = parts(invite)[1]
    assert location.get_payload() == pidf.point(1, 2)
    assert location["Content-Disposition"] == "render;handling=optional"


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_20_kb_contact(lab, transport):
    document = pidf.civic(country="US", LOC="<room>" * 1100)
    embedded = by_value(document)[1]
    psap = lab.psap(transport=transport)
    contact = embedding(psap.uri, embedded)
    assert len(contact) > 20000
    lrf = lab.socket(transport=transport)
    ecscf = start(lab, defines={"LRF_URI": lrf.uri}, tcp=True)
    caller = lab.sipp(flows.call(SOS, HERE), to=ecscf)
    lrf.reply(lrf.wait_for("INVITE"), 300, f"Contact: {contact}",
              f"Contact: {contact.replace('psap', 'other', 1)};q=0.5")
    assert caller.wait().final.status == 200
    invite = psap.wait_for("INVITE")
    assert contents(invite) == [SDP.data, document.encode()]
    assert invite.uris("Geolocation") == ["cid:lrf@lrf.example"]


def test_body_for_a_request_that_had_none(lab):
    document = pidf.point(1, 2)
    invite = redirected(lab, by_value(document)[1], Body("", b""))
    assert contents(invite) == [document.encode()]


@pytest.mark.parametrize("kind", ["lone", "no SDP", "its own SDP"])
def test_offer_and_other_parts_stay_the_callers(lab, kind):
    document, data = pidf.point(1, 2), Body("application/x-data", "car")
    location = pidf_part(document, content_id="lrf@lrf.example")
    body = {"no SDP": multipart(location, boundary="lrf"),
            "its own SDP": multipart(Body("application/sdp", "v=0\r\n"), data,
                                     location, boundary="lrf")}.get(kind)
    embedded = by_value(document)[1] | ({"body": body.data} if body else {
        "Content-Type": "application/pidf+xml", "body": document})
    busy, default = lab.psap(flows.reject(488)), lab.psap()
    _, ecscf = through_lrf(lab, flows.redirect(embedding(busy.uri, embedded)),
                           default=default)
    lab.call(ecscf, SOS, located(pidf.point(*NORTH), data))
    for invite in busy.wait_for("INVITE"), default.wait_for("INVITE"):
        assert contents(invite) == [SDP.data, b"car", document.encode()]
        assert parts(invite)[-1]["Content-ID"] == "<lrf@lrf.example>"
        assert invite.uris("Geolocation") == ["cid:lrf@lrf.example"]
    if kind == "its own SDP":
        ecscf.wait_for_log("left out of the LRF's Contact .*: its SDP")


@pytest.mark.parametrize("missing", ["Geolocation", "Geolocation-Routing",
                                     "Content-Type"])
def test_body_is_taken_only_as_a_location_by_value(lab, missing):
    embedded = by_value(pidf.point(1, 2))[1]
    del embedded[missing]
    invite = redirected(lab, embedded, HERE)
    assert invite.body == HERE.data
    assert invite.uris("Geolocation") == ["cid:location@ue.example.com"]


def test_only_the_allow_list_is_applied(lab):
    embedded = BY_REFERENCE | {
        "Route": "<sip:evil.example;lr>", "From": "<sip:evil@evil.example>",
        "Subject": "evil", "Priority": "emergency"}
    invite = redirected(lab, embedded, "Priority: normal",
                        params={"lrf_headers": "Priority,Geolocation"})
    assert "evil" not in invite.text
    assert invite.lines("Priority") == ["emergency"]
    assert (invite.uris(PAI), invite.uris("Geolocation")) == ([NUMBER], [URL])


@pytest.mark.parametrize("embedded", [
    f"{PAI}=%3C{REFERENCE}%3E%0D%0AEvil:%201",
    f"{PAI}=%3C{REFERENCE}%3E%0AEvil:%201",
    f"{PAI}=%3C{REFERENCE}%3E%2CEvil", f"{PAI}=Evil%00", f"{PAI}=",
    f"Geolocation=%3C{URL}%3E%0d%0a%0d%0aEvil", "Geolocation%0D%0AEvil=1",
    "Geolocation-Routing=yes%0DEvil:1"])
def test_embedded_text_cannot_leave_its_header(lab, embedded):
    invite = redirected(lab, embedded)
    assert "Evil" not in invite.text and "Geolocation" not in invite.text
    assert (invite.uris(PAI), invite.body) == ([NUMBER], SDP.data)


def test_callers_no_to_routing_stays(lab):
    invite = redirected(lab, BY_REFERENCE, "Geolocation-Routing: no")
    assert invite.lines("Geolocation-Routing") == ["no"]


def test_external_body_with_loc_src(lab):
    psap = lab.psap()
    pointer = Body(f'message/external-body;access-type="URL";URL="{URL}"',
                   "Content-Type: application/pidf+xml\r\n\r\n")
    _, ecscf = through_lrf(
        lab, flows.reject(300, f"Contact: <{psap.uri}>", pointer),
        params={"loc_src": "ims.example.net"})
    lab.call(ecscf)
    assert psap.wait_for("INVITE").lines("Geolocation") == [
        f"<{URL}>;loc-src=ims.example.net"]


@pytest.mark.parametrize("how", ["reference", "value"])
def test_default_gets_the_lrfs_location_but_not_its_number(lab, how):
    document = pidf.point(*NORTH)
    embedded = BY_REFERENCE if how == "reference" else by_value(document)[1]
    busy, default = lab.psap(flows.reject(503)), lab.psap()
    lrf = lab.psap(flows.redirect(
        f"<{lab.psap(flows.reject(503)).uri}>",
        embedding(busy.uri, {**embedded, PAI: f"<{REFERENCE}>"})))
    lab.call(start(lab, default=default, defines={"LRF_URI": lrf.uri}), SOS,
             IDENTITY)
    given, got = busy.wait_for("INVITE"), default.wait_for("INVITE")
    assert got.uris("Geolocation") == given.uris("Geolocation") != []
    assert got.body == given.body and (b"gml" in got.body) == (how == "value")
    assert got.uris(PAI) == [NUMBER]


@pytest.mark.parametrize("uri", ["sip:+15555550177;user=phone",
                                 "sips:+1-555-555-0177"])
def test_number_without_a_host_is_in_the_pstn(lab, uri):
    bgcf, lrf = lab.psap(), lab.psap(flows.redirect(f"<{uri}>"))
    lab.call(start(lab, defines={"LRF_URI": lrf.uri, "BGCF_URI": bgcf.uri}))
    assert bgcf.wait_for("INVITE").uri.replace("-", "") == REFERENCE


@pytest.mark.parametrize("contact, logged", [
    ("<mailto:a@example.com>", "1 of the LRF's 2 Contacts are left out"),
    ("<{uri}?Subject=a&X-Y=b>", "Contact sip:.*: Subject, X-Y"),
    ("<{uri}?body=a>", "Contact sip:.*: body"),
    ("<{uri}?Geolocation=%3Ccid:none%3E>", "names no body part")])
def test_whatever_is_dropped_is_logged(lab, contact, logged):
    psap = lab.psap()
    lrf = lab.psap(flows.redirect(contact.format(uri=psap.uri),
                                  f"<{lab.psap().uri}>"))
    ecscf = start(lab, defines={"LRF_URI": lrf.uri})
    assert lab.call(ecscf).final.status == 200
    ecscf.wait_for_log(logged)


@pytest.mark.parametrize("name", ["Identity", "y"])
@pytest.mark.parametrize("embedded, stays",
                         [({}, True), (BY_REFERENCE, False)])
def test_signature_goes_with_the_identity(lab, name, embedded, stays):
    psap = lab.psap()
    lrf = lab.psap(flows.redirect(embedding(psap.uri, embedded)))
    lab.call(start(lab, defines={"LRF_URI": lrf.uri}), SOS, IDENTITY,
             f"{name}: e30.e30.c2ln")
    assert ("c2ln" in psap.wait_for("INVITE").text) == stays
