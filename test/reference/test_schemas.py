# SPDX-License-Identifier: GPL-2.0-or-later
"""What the LRF serves and the E-CSCF adds is valid by the RFCs' schemas."""

import email
import os
import sys
from pathlib import Path

import pytest
from lxml import etree

import schemas
from lab import NORTH, NORTH_CELL, SDP, SOS, TOP, located, pidf

sys.path.append(str(TOP / "test" / "wire"))
from dialog_events import Subscriber, answer, hang_up  # noqa: E402
from ecscf_support import IDENTITY, PAI, start  # noqa: E402
from lrf_server_support import (PIDF, Server, fetch, of_device,  # noqa: E402
                                of_type)
from lrf_support import KEYS, chain  # noqa: E402

SAMPLES = sorted(Path(os.environ["REFERENCE_DATA"], "pidf-lo").glob("*.xml"))
SHAPE_SAMPLES = [path for path in SAMPLES
                 if "rfc5491-fig04" <= path.name < "rfc6"]
FIELDS = ("A1 A2 A3 A4 A5 A6 PRM PRD RD STS POD POM RDSEC RDBR RDSUBBR HNO "
          "HNS LMK LOC FLR NAM PC BLD UNIT ROOM SEAT PLC PCN POBOX ADDCODE")
EVERY_FIELD = {name: "<ä&>" for name in reversed(FIELDS.split())}
CIRCLE = pidf.circle(*NORTH, 30)
UNTIDY = {
    "every field": pidf.civic(**EVERY_FIELD, country="us"),
    "country": pidf.civic(country="Germany", A3="Ulm"),
    "UTF-16": CIRCLE.encode("utf-16"),
    "cut short": CIRCLE.partition("<gp:usage")[0],
    "no namespaces": "<geopriv><location-info><circle><pos>1,5 2,5</pos>"
                     "<radius>2 km</radius></circle></location-info>"
                     "</geopriv>",
    "confidence": CIRCLE.replace(
        "</gs:Circle>",
        '</gs:Circle><confidence pdf="normal">68</confidence>'),
    "times": CIRCLE.replace(
        "<gp:usage-rules/>", "<gp:usage-rules><retention-expiry>2025-02-30T"
        "00:00:00Z</retention-expiry></gp:usage-rules>").replace(
        "</dm:device>", "<timestamp>now</timestamp></dm:device>"),
}
CALLERS = {
    "tel:+15555550141": {"lat": NORTH[0], "lon": NORTH[1]},
    "tel:+15555550142": {"lat": NORTH[0], "lon": NORTH[1], "country": "US",
                         **EVERY_FIELD},
    "tel:+15555550143": {"lat": NORTH[0], "lon": NORTH[1], "country": "de"},
    "tel:+15555550144": {"lat": NORTH[0], "lon": NORTH[1], "A3": "Ulm",
                         "country": "Germany"},
}


@pytest.fixture(scope="module")
def schema(tmp_path_factory):
    return schemas.compile_all(tmp_path_factory.mktemp("schemas"))


@pytest.fixture(scope="module")
def server(shared_lab):
    return Server(shared_lab, params={"geolocation_routing": "always"})


def check(schema, reply, kind):
    assert reply.kind == kind
    schema.assertValid(etree.fromstring(reply.body))


def check_reference(schema, url):
    check(schema, fetch(url), "locationResponse")
    check(schema, fetch(url, Accept=PIDF), "presence")


@pytest.mark.parametrize("right, wrong", [
    ("<status>", "<note/><status>"), ("gp:usage-rules", "gp:rules"),
    ("<retransmission-allowed>true", "<retransmission-allowed>yes"),
    (">US<", ">USA<"), (">68.00<", ">100<"), ("<presence", "<a/><presence"),
    pytest.param("gs:radius", "gs:size", marks=pytest.mark.skipif(
        not schemas.SHAPES.exists(),
        reason="REFERENCE_DATA has no geoshape/ (OGC 06-142r1)"))])
def test_each_schema_finds_a_mistake(schema, server, right, wrong):
    document = UNTIDY["confidence"].replace(
        "</gp:location-info>",
        pidf.civic_xml(country="US") + "</gp:location-info>").replace(
        "<gp:usage-rules/>", "<gp:usage-rules><retransmission-allowed>1"
        "</retransmission-allowed></gp:usage-rules>")
    body = fetch(server.call(located(document)).reference).body
    assert schema.validate(etree.fromstring(body))
    assert not schema.validate(etree.fromstring(
        body.replace(right.encode(), wrong.encode())))


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_the_examples_of_the_rfcs(schema, server, path):
    check_reference(schema, server.call(located(path.read_bytes())).reference)


def outline(document):
    """Its shape's elements, attributes and numbers; posList as many pos."""
    shape = etree.fromstring(document).find(".//*[@srsName]")
    positions = "{*}pos", "{*}posList"
    lists = list(shape.iter(*positions))
    return ([(element.tag, dict(element.attrib))
             for element in shape.iter("{*}*") if element not in lists],
            [float(word) for word in " ".join(
                shape.xpath(".//text()")).split()])


@pytest.mark.parametrize("path", SHAPE_SAMPLES, ids=lambda path: path.stem)
def test_a_shape_is_served_as_rfc_5491_prints_it(server, path):
    sample = path.read_bytes()
    served = fetch(server.call(located(sample)).reference).body
    assert outline(served) == outline(sample)


@pytest.mark.parametrize("name", UNTIDY)
def test_untidy_documents(schema, server, name):
    check_reference(schema, server.call(located(UNTIDY[name])).reference)


def test_by_key_and_errors(schema, server):
    call = server.call(SDP, NORTH_CELL.header(), IDENTITY)
    by_key = f"{server.url}/key/{call.key}"
    check_reference(schema, by_key)
    for body, kind in {of_type("civic"): "cannotProvideLiType",
                       "": "requestError", "<a": "xmlError",
                       "<a/>": "unsupportedMessage"}.items():
        check(schema, fetch(by_key, body), kind)
    check(schema, fetch(by_key, of_type("civic"), Accept=PIDF), "presence")
    check(schema, fetch(call.reference, of_device("")), "badIdentifier")
    check(schema, fetch(f"{server.url}/held", of_device("<mdn>1</mdn>")),
          "locationUnknown")


def test_what_the_ecscf_adds_from_callers_csv(schema, lab, world):
    world.tables.add("callers.csv", *(
        {"caller": uri, **row} for uri, row in CALLERS.items()))
    ecscf = world.ecscf(defines={"ADD_LOCATION": True})
    for uri in CALLERS:
        invite = world.delivered(lab.call(ecscf, SOS, SDP, f"{PAI}: <{uri}>"))
        whole = email.message_from_bytes(
            f"Content-Type: {invite.header('Content-Type')}\r\n\r\n".encode()
            + invite.body)
        part = whole.get_payload()[-1]
        assert part.get_content_type() == PIDF
        schema.assertValid(etree.fromstring(part.get_payload(decode=True)))


def test_what_the_lrf_sends_by_value(schema, lab):
    server = Server(lab, defines={"LRF_LOCATION": "value"})
    body = server.call(SDP, NORTH_CELL.header()).fields["body"]
    document = body[body.index("<?xml"):body.rindex(">") + 1]
    schema.assertValid(etree.fromstring(document.encode()))
    assert "Circle" in document


def test_dialog_state(schema, lab):
    busy, psap, lrf, caller = (lab.socket() for _ in range(4))
    lrf.to = caller.to = start(
        lab, busy, default=psap, params={"silence_timeout": 20000},
        defines={"DIALOG_SUBSCRIBERS": lrf.address.host})
    subscriber = Subscriber(lrf)
    invite = caller.send("INVITE", located(CIRCLE), uri=SOS)
    subscriber.until(invite, "trying")
    busy.reply(busy.wait_for("INVITE"), 486)
    _, ok = answer(caller, psap, invite)
    subscriber.until(invite, "terminated", "confirmed")
    hang_up(caller, psap, ok)
    subscriber.until(invite, "terminated", "terminated")
    for notify in lrf.received("NOTIFY"):
        schema.assertValid(etree.fromstring(notify.body))
    assert not schema.validate(etree.fromstring(
        notify.body.replace(b"local-bye", b"hang-up")))


def test_dialog_state_with_keys(schema, lab):
    psap, lrf, caller = (lab.socket() for _ in range(3))
    tables = chain(lab, {"uri": psap.uri, "keys": KEYS[0]}, {"keys": KEYS[1]})
    lrf.to = caller.to = lab.ecscf(
        tables, lab.socket(), params={"lrf_timeout": 20000},
        defines={"WITH_LRF": True, "DIALOG_SUBSCRIBERS": lrf.address.host})
    subscriber = Subscriber(lrf)
    caller.send("INVITE", NORTH_CELL.header(), uri=SOS)
    while b"spare-keys" not in (body := subscriber.next().body):
        pass
    assert KEYS[0].encode() in body and KEYS[1].encode() in body
    schema.assertValid(etree.fromstring(body))
