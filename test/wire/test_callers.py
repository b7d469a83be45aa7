# SPDX-License-Identifier: GPL-2.0-or-later
"""Callers who send no location: callers.csv, and what a script says."""

from xml.etree import ElementTree

import pytest
from ecscf_support import HERE, PAI, attempts, parts

from lab import (NO_BODY, NORTH, NORTH_CELL, NOWHERE, SDP, SOS, SOUTH,
                 SOUTH_ADDRESS, Body, World, flows, located, lookups,
                 multipart, pidf)

DESK = {**SOUTH_ADDRESS, "RD": "Mill <&> Lane", "HNO": "007", "FLR": "2"}
CIVIC = "{urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr}"
GML = "{http://www.opengis.net/gml}"
CALLERS = [
    {"caller": "tel:+1-555-555-0101", "psap": "north"},
    {"caller": "15555550102", **DESK},
    {"caller": "sip:1001@PBX.example", "lat": NORTH[0], "lon": NORTH[1],
     "radius": 40},
    {"caller": "sip:1001@pbx.example", "service": "sos.police",
     "psap": "south"},
    {"caller": "sip:moved@pbx.example", "psap": "north",
     "Expire": "2020-01-01"},
    {"caller": "sip:moved@pbx.example", "psap": "south",
     "Effective": "2020-01-01"},
    {"caller": "sip:far@pbx.example", "lat": NOWHERE[0], "lon": NOWHERE[1]},
    {"caller": "192.0.2.0/24", "psap": "north"},
    {"caller": "192.0.2.64/27", "psap": "south"},
    {"caller": "2001:db8:1::/48", "psap": "south"}]
SCRIPT = {"\tloose_route();           # 1A\n": """\tloose_route();
    if(is_present_hf("X-Place")) ecscf_set_location("$hdr(X-Place)");
    if(is_present_hf("X-More")) ecscf_set_location("$hdr(X-More)");
    if(is_present_hf("X-Psap")) ecscf_prefer_psap("$hdr(X-Psap)");
"""}


def sent_by(uri):
    return f"From: <{uri}>;tag=1"


@pytest.fixture(scope="module")
def site(shared_lab):
    world = World(shared_lab)
    world.add_psap("busy", flows.reject(503), fallback="fire")
    world.add_psap("trunk", delivery="plain")
    world.psaps["binary"] = shared_lab.socket()  # SIPp's log ends at a NUL
    world.tables.add("psaps.csv", {"id": "binary", "uri": world["binary"].uri})
    world.tables.add("callers.csv", *CALLERS,
                     {"caller": "tel:+15555550104", "psap": "binary", **DESK},
                     {"caller": "tel:+15555550103", "psap": "trunk", **DESK})
    world.server = world.ecscf(defines={"ADD_LOCATION": True}, replace=SCRIPT,
                               params={"suppress_location": 1})
    return world


def call(site, *content, uri=SOS):
    return site.lab.call(site.server, uri, *content)


def location_in(invite):
    """The document that Geolocation points to, and the other parts."""
    [reference] = invite.uris("Geolocation")
    *others, last = parts(invite)
    assert last["Content-ID"] == f"<{reference.removeprefix('cid:')}>"
    assert last.get_content_type() == "application/pidf+xml"
    assert invite.lines("Geolocation-Routing") == ["yes"]
    return ElementTree.fromstring(last.get_payload(decode=True)), others


def address_in(document):
    return {field.tag.removeprefix(CIVIC): field.text
            for field in document.find(f".//{CIVIC}civicAddress")}


@pytest.mark.parametrize("content, service, expected", [
    ([f"{PAI}: <sip:+15555550101@any.example;user=phone>"], "", "north"),
    ([f"{PAI}: <sip:x@ims.example>, <tel:+15555550102>"], "", "south"),
    ([sent_by("sip:1001@pbx.example:5062")], "", "north"),
    ([sent_by("sip:1001@pbx.example")], ".police", "south"),
    ([sent_by("sip:1001@pbx.example")], ".fire", "fire"),
    ([sent_by("sip:1001@other.example")], "", "default"),
    ([sent_by("sip:moved@pbx.example")], "", "south"),
    ([sent_by("sip:far@pbx.example")], "", "default"),
    ([sent_by("tel:+15555550101"), f"{PAI}: <tel:+15555550199>"], "",
     "default"),
    ([sent_by("tel:+15555550102"), HERE], "", "north"),
    ([sent_by("tel:+15555550102"), NORTH_CELL.header()], "", "north"),
    ([sent_by("tel:+15555550102"), located(pidf.point(*NOWHERE))], "",
     "south")])
def test_by_identity(site, content, service, expected):
    assert site.reached(call(site, *content, uri=SOS + service)) == expected


@pytest.mark.parametrize("via, identity, expected", [
    ("192.0.2.7:5060", None, "north"),
    ("192.0.2.70", None, "south"),
    ("10.0.0.9;received=192.0.2.95", None, "south"),
    ("192.0.2.70;received=198.51.100.1", None, "default"),
    ("[2001:db8:1::5]:5060", None, "south"),
    ("192.0.2.70", "tel:+15555550101", "north")])
def test_by_network_behind_a_proxy(site, via, identity, expected):
    proxy = site.lab.socket(to=site.server)
    request = proxy.compose(
        "INVITE", sent_by(identity or "sip:new@pbx.example"), uri=SOS)
    sent = proxy.send_raw(request.replace(b"\r\nFrom:", (
        f"\r\nVia: SIP/2.0/UDP {via};branch=z9hG4bKx\r\nFrom:").encode()))
    assert site.reached(sent) == expected


def test_by_the_address_that_it_came_from(world):
    at = world.lab.address()
    world.tables.add("callers.csv", {"caller": at.host, "psap": "south"})
    ecscf = world.ecscf()
    caller = world.lab.call(ecscf, SOS, at=at)
    assert world.reached(caller) == "south"
    audit = ecscf.audit(caller.call_id)
    assert audit["source"] == "caller" and "line 2" in audit["reason"]
    assert ecscf.count("source_caller") == 1
    assert ecscf.rpc("emergency_ims.route",
                     f"caller={at.host}")["psap"] == "south"
    assert world.reached(world.lab.call(ecscf, SOS)) == "default"


OTHER = Body("application/isup", b"\x01\x00\xff")


@pytest.mark.parametrize("body, kept", [
    (SDP, [SDP]), (NO_BODY, []), (multipart(SDP, OTHER), [SDP, OTHER])])
def test_address_goes_to_the_psap(site, body, kept):
    psap = site["binary"]
    sent = site.lab.socket(to=site.server).send(
        "INVITE", sent_by("tel:+15555550104"), body, uri=SOS)
    invite = psap.wait_for("INVITE", call_id=sent.call_id)
    psap.reply(invite, 200)
    document, others = location_in(invite)
    assert address_in(document) == DESK
    assert [part.get_payload(decode=True) for part in others] == [
        part.data for part in kept]


def test_next_node_routes_on_the_added_position(site):
    invite = site.delivered(call(site, sent_by("sip:1001@pbx.example")))
    assert location_in(invite)[0].findtext(".//{*}radius") == "40.0"
    again = call(site, Body(invite.header("Content-Type"), invite.body,
                            f"Geolocation: {invite.header('Geolocation')}",
                            "Geolocation-Routing: yes"))
    assert site.reached(again) == "north"
    assert site.server.audit(again.call_id)["source"] == "geodetic"


def test_default_gets_the_position_too(site):
    invite = site.delivered(call(site, sent_by("sip:far@pbx.example")))
    position = location_in(invite)[0].findtext(f".//{GML}pos")
    assert tuple(map(float, position.split())) == NOWHERE


@pytest.mark.parametrize("content", [
    [sent_by("tel:+15555550101"), SDP],
    [sent_by("tel:+15555550103"), SDP],
    [sent_by("tel:+15555550102"), "Privacy: id", SDP],
    [sent_by("tel:+15555550102"), NORTH_CELL.header(), SDP],
    [sent_by("tel:+15555550102"), located(pidf.point(*NOWHERE))]],
    ids=["only a psap", "plain", "private", "in a cell", "has its own"])
def test_no_location_is_added(site, content):
    invite = site.delivered(call(site, *content))
    assert invite.body == content[-1].data
    assert "location.invalid" not in invite.text


def test_nothing_is_added_by_default_and_lost_is_asked(world):
    asked = []

    def answer(request):
        asked.append(lookups.query(request))
        return lookups.mapping(world["fire"].uri)

    world.tables.add("callers.csv", *CALLERS)
    ecscf = world.ecscf(defines={"LOST_URL": world.lab.http(answer).url})
    caller = world.lab.call(ecscf, SOS, sent_by("sip:1001@pbx.example"))
    assert world.reached(caller) == "fire" and len(asked) == 1
    assert world.delivered(caller).body == SDP.data
    named = world.lab.call(ecscf, SOS, sent_by("tel:+15555550101"))
    assert world.reached(named) == "north" and len(asked) == 1


@pytest.mark.parametrize("content, expected", [
    (["X-Place: position=%s,%s,30" % SOUTH], "south"),
    (["X-Place: position=%s,%s" % SOUTH, HERE], "south"),
    (["X-Place: address=country=US;A1=XX;A3=Southtown", HERE], "south"),
    (["X-Place: cell=lte:001-01-43-703490", NORTH_CELL.header(True)], "south"),
    (["X-Place: position=%s,%s" % SOUTH, sent_by("tel:+15555550101")],
     "south"),
    (["X-Place: position=north", HERE], "north"),
    (["X-Place: service=fire", HERE], "north")])
def test_script_gives_the_location(site, content, expected):
    assert site.reached(call(site, *content)) == expected


def test_script_s_location_goes_to_the_psap(site):
    caller = call(site, "X-Place: position=%s,%s" % SOUTH,
                  "X-More: address=country=US;RD=High Street;HNO=1")
    document, _ = location_in(site.delivered(caller))
    assert address_in(document) == {"country": "US", "RD": "High Street",
                                    "HNO": "1"}
    assert document.findtext(f".//{GML}pos") == "10.5000000 20.5000000"


def test_script_puts_a_psap_first(site):
    caller = call(site, "X-Psap: busy", HERE)
    assert attempts(site.server, caller) == [("busy", 503), ("fire", 200)]
    assert site.server.audit(caller.call_id)["source"] == "script"

    own = site.lab.psap(flows.reject(480))
    caller = call(site, f"X-Psap: {own.uri}", HERE)
    assert attempts(site.server, caller) == [(own.uri, 480), ("north", 200)]
    assert site.reached(call(site, "X-Psap: nobody", HERE)) == "north"


def test_only_what_is_the_caller_s_and_may_be_told_is_added(world):
    lab, proxy = world.lab, world.lab.socket()
    world.tables.add(
        "callers.csv", {"caller": proxy.address.host, **DESK},
        {"caller": "tel:+15555550102", "NAM": "Reception", **DESK})
    lrf = lab.psap(flows.redirect(f"<{world['south'].uri}>"))
    for defines in ({}, {"LRF_URI": lrf.uri}):
        proxy.to = ecscf = world.ecscf(
            params={"suppress_identity": 1},
            defines={"ADD_LOCATION": True, **defines})
        for privacy, name in (("none", {"NAM": "Reception"}), ("id", {})):
            invite = world.delivered(lab.call(
                ecscf, SOS, sent_by("tel:+15555550102"),
                f"Privacy: {privacy}"))
            assert address_in(location_in(invite)[0]) == DESK | name
        sent = proxy.send_raw(proxy.compose("INVITE", uri=SOS).replace(
            b"\r\nFrom:", b"\r\nVia: SIP/2.0/UDP 198.51.100.1\r\nFrom:"))
        assert world.reached(sent) == "south"
        assert world.delivered(sent).body == SDP.data
