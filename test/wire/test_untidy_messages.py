# SPDX-License-Identifier: GPL-2.0-or-later
"""Requests as handsets, SBCs and PBXs really send them.

Each location is in the north and each caller's cell in the south, so the
PSAP shows whether the location was read or given up for the next source.
"""

import re
import time

import pytest

from lab import (EXAMPLE, FIRE, GEOLOCATION, MINIMAL, NORTH, NORTH_ADDRESS,
                 NORTH_CELL, ROUTING_ALLOWED, SDP, SOS, SOUTH, SOUTH_CELL,
                 Bare, Body, access_info, flows, located, multipart, pidf,
                 pidf_part, receiver)
from lab.content import CONTENT_ID

POINT = pidf.point(*NORTH)
POINT_XML = pidf.point_xml(*NORTH)
PART = pidf_part(POINT)
PIDF_TYPE = "application/pidf+xml"
HEADERS = [GEOLOCATION, ROUTING_ALLOWED]
TIDY = multipart(SDP, PART)
BINARY = Body("application/octet-stream", bytes(range(256)))


@pytest.fixture(scope="module")
def rig(shared_lab, shared_world):
    """An E-CSCF and its PSAPs, on sockets that record every byte."""
    tables = shared_world.tables
    psaps = {name: shared_lab.socket(name=name, transport="tcp")
             for name in shared_world.psaps}
    tables.write("psaps.csv", "id,uri\n" + "".join(
        f"{name},{psap.uri}\n" for name, psap in psaps.items()))
    tables.add("civic.csv", {"country": "XA", "psap": "north"},
               {"country": "XB", "A3": "Örtchen", "psap": "north"})
    return shared_lab.ecscf(tables, psaps["default"], tcp=True), psaps


@pytest.fixture
def route(shared_lab, rig):
    """Sends an INVITE; gives the PSAP that got it and the reason."""
    ecscf, psaps = rig

    def place(*parts):
        ue = shared_lab.socket(to=ecscf, transport="tcp")
        sent = ue.send("INVITE", *parts, uri=SOS)
        name = receiver(psaps, sent)
        invite = psaps[name].wait_for("INVITE", call_id=sent.call_id)
        psaps[name].reply(invite, 200)
        assert ue.final.status == 200
        assert invite.body == sent.body
        ue.stop()
        return name, ecscf.audit(sent.call_id)["reason"]
    return place


def edited(old, new, content_type="multipart/mixed;boundary=boundary1"):
    """The tidy multipart with one kind of change."""
    assert old.encode() in TIDY.data
    return [*HEADERS, Body(content_type,
                           TIDY.data.replace(old.encode(), new.encode()))]


def info(xml):
    return [located(pidf.document(xml))]


def without_namespaces(document):
    return re.sub(r"(</?)\w+:", r"\1", re.sub(r'\sxmlns\S*="[^"]*"', "",
                                              document))


def nested(depth):
    body = PART
    for level in range(depth):
        body = multipart(body, boundary=f"level{level}x")
    return multipart(SDP, body)


READABLE = {
    "two Geolocation headers": [
        "Geolocation: <https://lis.example.com/1>", *HEADERS, TIDY],
    "two Geolocation values": [
        f"Geolocation: <sip:lis@example.com>;a=\"b,c\", <cid:{CONTENT_ID}>",
        ROUTING_ALLOWED, TIDY],
    "first cid has no part": [
        "Geolocation: <cid:gone@example.com>", *HEADERS, TIDY],
    "cid names the second of two": [*HEADERS, multipart(
        pidf_part(pidf.point(*SOUTH), content_id="other@example.com"), PART)],
    "cid is escaped": ["Geolocation: <cid:location%40ue.example.com>",
                       ROUTING_ALLOWED, TIDY],
    "cid in another case": [GEOLOCATION.upper(), ROUTING_ALLOWED, TIDY],
    "cid without brackets": [f"Geolocation: cid:{CONTENT_ID}",
                             ROUTING_ALLOWED, TIDY],
    "cid is wrong but there is one PIDF": [
        "Geolocation: <cid:gone@example.com>", ROUTING_ALLOWED, TIDY],
    "Content-ID without brackets": edited(f"<{CONTENT_ID}>", CONTENT_ID),
    "Location header": [f"Location: <cid:{CONTENT_ID}>", ROUTING_ALLOWED,
                        TIDY],
    "routing-allowed": [f"{GEOLOCATION};routing-allowed=yes", TIDY],
    "Yes": [located(POINT, routing="Yes")],
    "folded header": [f"Geolocation:\r\n <cid:{CONTENT_ID}>",
                      "geolocation-routing :\tyes ", TIDY],
    "bare PIDF body": [*HEADERS, Body(PIDF_TYPE, POINT)],
    "bare PIDF body with Content-ID": [*HEADERS, PART],
    "quoted boundary": edited("boundary1", "a b:c=d",
                              'Multipart/Mixed; x=y; BOUNDARY="a b:c=d"'),
    "nested multiparts": [*HEADERS, nested(2)],
    "PIDF first": [*HEADERS, multipart(PART, SDP)],
    "part headers in another case and order": [*HEADERS, multipart(SDP, Body(
        "", POINT, f"content-id:<{CONTENT_ID}>",
        "CONTENT-TYPE: Application/PIDF+XML; charset=UTF-8"))],
    "no blank line after part headers": edited("\r\n\r\n<?xml", "\r\n<?xml"),
    "bare line feeds": edited("\r\n", "\n"),
    "no closing boundary": edited("--boundary1--\r\n", ""),
    "binary part first": [*HEADERS, multipart(SDP, BINARY, PART)],
    "NUL after the document": [located(POINT + "\0")],
    "20 KB": [*HEADERS, multipart(SDP, Body("text/plain", "x" * 20480), PART)],
    "other prefixes": [located(re.sub(r"\bgml(?=[:=])", "ns7", POINT))],
    "no namespaces": [located(without_namespaces(POINT))],
    "undeclared prefix": [located(POINT.replace("xmlns:gml", "xmlns:x"))],
    "byte-order mark": [located("\ufeff" + POINT)],
    "blank line before the declaration": [located("\r\n " + POINT)],
    "old civicLoc namespace": [located(
        pidf.civic(**NORTH_ADDRESS).replace("civicAddr\"", "civicLoc\""))],
    "address in any order": [located(
        pidf.civic(**dict(reversed(NORTH_ADDRESS.items()))))],
    "radius before position": info(
        f"<gs:Circle {pidf.WGS84_2D}><gs:radius {pidf.METRES}>9</gs:radius>"
        "<gml:pos>\r\n 11.5\t20.5 </gml:pos></gs:Circle>"),
    "several location-info": info(
        f"</gp:location-info><gp:location-info>{POINT_XML}"),
    "empty elements": info(
        "<gml:Point><gml:pos/></gml:Point>"
        + pidf.civic_xml(**NORTH_ADDRESS, A2="", PC="")),
    "confidence beside an address": info(
        "<confidence>95</confidence>" + pidf.civic_xml(**NORTH_ADDRESS)),
    "0,0 beside an address": info(
        pidf.point_xml(0, 0) + pidf.civic_xml(**NORTH_ADDRESS)),
    "city in A2": [located(pidf.civic(country="US", A1="XX", A2="Northtown"))],
    "city in another case and Unicode form": [
        located(pidf.civic(country="XB", A3=" o\u0308RTCHEN "))],
    "expired": [located(POINT.replace(
        "<gp:usage-rules/>", "<gp:usage-rules><gp:retention-expiry>"
        "2001-01-01T00:00:00Z</gp:retention-expiry></gp:usage-rules>"))],
}

UNREADABLE = {
    "cid with no part": [*HEADERS, SDP],
    "no body": [*HEADERS, Body("", "")],
    "cid is wrong and two PIDFs disagree": [*HEADERS, multipart(
        pidf_part(POINT, content_id="a@example.com"),
        pidf_part(pidf.point(*SOUTH), content_id="b@example.com"))],
    "routing-allowed against Geolocation-Routing": [
        f"{GEOLOCATION};routing-allowed=yes", "Geolocation-Routing: no", TIDY],
    "empty part": [located("")],
    "not XML": [located(BINARY.data)],
    "cut off within the position": [located(POINT.partition(".5</")[0])],
    "another kind of XML": [located("<html><body/></html>")],
    "confidence with no shape": info("<confidence>95</confidence>"),
    "0,0": [located(pidf.point(0, 0))],
    "latitude out of range": [located(pidf.point(371.5, 20.5))],
    "not a number": [located(pidf.point("NaN", "inf"))],
    "one coordinate": [located(pidf.point(11.5, ""))],
    "position in an entity": [located(pidf.point("&p;", "").replace(
        "<presence", '<!DOCTYPE presence [<!ENTITY p "11.5 20.5">]><presence'
    ))],
    "XML too deep": info("<a>" * 2000 + POINT_XML + "</a>" * 2000),
    "multiparts too deep": [*HEADERS, nested(100)],
}


@pytest.mark.parametrize("case", READABLE)
def test_readable_location_is_used(route, case):
    psap, reason = route(*READABLE[case], SOUTH_CELL.header())
    assert psap == "north", reason


@pytest.mark.parametrize("case", UNREADABLE)
def test_unreadable_location_yields_and_says_why(route, case):
    psap, reason = route(*UNREADABLE[case], SOUTH_CELL.header())
    assert psap == "south", reason
    assert reason != route(SOUTH_CELL.header())[1]
    assert route(*UNREADABLE[case])[0] == "default"


def test_country_alone_yields_to_a_cell_but_not_to_the_default(route):
    country = located(pidf.civic(country="xa"))
    assert route(country, SOUTH_CELL.header())[0] == "south"
    assert route(country)[0] == "north"


TYPE, CELL_ID = NORTH_CELL.access.split(";utran-cell-id-3gpp=")


@pytest.mark.parametrize("entries, psap", [
    (f"{SOUTH_CELL.access}, {NORTH_CELL.access};network-provided", "north"),
    (f"DOCSIS,{NORTH_CELL.access}", "north"),
    (f'DVB-RCS2;dvb-rcs2-node-id="3A,F5,EA23,E40AB9",{NORTH_CELL.access}',
     "north"),
    (f'{TYPE}; utran-cell-id-3gpp = "{CELL_ID}"', "north"),
    (NORTH_CELL.access.lower(), "north"),
    (f"3GPP-E-UTRAN;network-provided,{NORTH_CELL.access}", "north"),
    (NORTH_CELL.access[:-5], "default"),
    (NORTH_CELL.access[:-1] + "G", "default"),
    (';;,"', "default"),
])
def test_access_entries(route, entries, psap):
    assert route(access_info(entries))[0] == psap


@pytest.mark.parametrize("script", [EXAMPLE, MINIMAL],
                         ids=["example", "minimal"])
@pytest.mark.parametrize("uri, meant", [
    ("urn:services:sos", SOS),
    ("urn:service:sos;phone-context=x@x;user=phone", SOS),
    ("urn:emergency:service:sos", SOS),
    ("urn:emergency:service:sos.fire", FIRE),
    ("sip:112@ims_core.example.com", "tel:112"),
    ("sip:112@", "tel:112"),
])
class TestMalformedUrn:
    """Kamailio 5.6 cannot parse most of these; tm must match all the same."""

    @pytest.fixture
    def psap(self, lab):
        return lab.socket(name="psap")

    @pytest.fixture
    def ue(self, lab, psap, script):
        hasty = {"tm": {"retr_timer1": 100}}
        return lab.socket(to=lab.ecscf(None, psap, script, modparams=hasty))

    def test_call(self, lab, script, uri, meant):
        psap = lab.psap(calls=1)
        caller = lab.call(lab.ecscf(None, psap, script), uri)
        assert caller.final.status == 200
        assert psap.wait().wait_for("INVITE").uri == meant

    def test_cancel(self, lab, script, uri, meant):
        psap = lab.psap(flows.ring(), calls=1)
        ecscf = lab.ecscf(None, psap, script)
        caller = lab.sipp(flows.cancelled_call(uri), to=ecscf).wait()
        assert caller.final.status == 487
        assert psap.wait().wait_for("CANCEL").uri == meant

    def test_ack_ends_the_refusal(self, ue, psap, uri, meant):
        ue.send("INVITE", f"Route: <{ue.to.uri};lr>", uri=uri)
        psap.reply(psap.wait_for("INVITE"), 603)
        ue.ack(ue.wait_for((480, 603)))  # the example's, or the PSAP's
        assert psap.wait_for("ACK").uri == meant
        ue.send("MESSAGE", uri="sip:alice@example.com")
        ue.wait_for(403)  # the only worker is now past the ACK
        seen = len(ue.transcript)
        time.sleep(0.5)  # an unacknowledged refusal would come twice more
        assert len(ue.transcript) - seen < 2

    def test_retransmission_is_absorbed(self, ue, psap, uri, meant):
        invite = ue.send("INVITE", uri=uri)
        first = psap.wait_for("INVITE")
        ue.send_raw(invite.raw)
        psap.reply(first, 200)
        assert ue.final.status == 200
        assert [m.uri for m in psap.received()] == [meant]


@pytest.mark.parametrize("script", [EXAMPLE, MINIMAL],
                         ids=["example", "minimal"])
def test_20_kb_call_over_tcp_with_sipp(lab, script):
    psap = lab.psap(transport="tcp")
    body = located(POINT, Body("text/plain", "x" * 20480))
    caller = lab.call(lab.ecscf(None, psap, script, tcp=True), SOS, body,
                      transport="tcp")
    assert caller.final.status == 200
    assert psap.wait_for("INVITE").body == body.data


def test_listening_on_tcp_still_reaches_a_psap_on_udp(lab):
    psap, address = lab.psap(), lab.address()
    ecscf = lab.ecscf(None, psap, at=address, tcp=True,
                      defines={"LISTEN": Bare(f"tcp:{address}")})
    assert lab.call(ecscf, SOS, transport="tcp").final.status == 200
