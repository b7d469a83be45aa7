# SPDX-License-Identifier: GPL-2.0-or-later
"""LoST (RFC 5222): the query, the answers, redirects and the cache."""

import pytest

from lab import (FIRE, NORTH, NORTH_ADDRESS, NORTH_CELL, NOWHERE, SOS, SOUTH,
                 SOUTH_CELL, Cell, World, flows, located, lookups, pidf)
from lab.http_server import HttpResponse
from lab.lookups import Query, mapping

IN_NORTH = located(pidf.point(*NORTH))
LISTED_CELL = Cell(0x3C, 0xABC03)
FOR_EVER = "NO-EXPIRATION"


@pytest.fixture(scope="module")
def served(shared_lab, shared_world):
    """An E-CSCF, and its LoST server with the PSAP that only it knows."""
    shared_world.psaps["remote"] = shared_lab.psap(name="remote")
    shared_world.tables.add("cells.csv", LISTED_CELL.row(psap="south"))
    lost = shared_lab.http(None)
    return shared_world.ecscf(defines={"LOST_URL": lost.url},
                              params={"lookup_timeout": 5000}), lost


@pytest.fixture
def ecscf(served):
    return served[0]


@pytest.fixture
def lost(served, shared_world):
    server = served[1]
    server.requests.clear()
    server.answer = mapping(shared_world["remote"].uri)
    return server


def test_the_mapping_goes_into_route(shared_lab, shared_world, ecscf, lost):
    remote = shared_world["remote"]
    lost.answer = mapping("xmpp:psap@example.com", remote.uri)
    caller = shared_lab.call(ecscf, SOS, IN_NORTH)
    invite = shared_world.delivered(caller)
    assert (invite.uri, invite.uris("Route")) == (SOS, [f"{remote.uri};lr"])
    assert invite.body == caller.request.body
    assert len(invite.values("Record-Route")) == 1
    assert caller.final.uris("P-Asserted-Identity") == ["tel:112"]
    assert caller.received(200, "BYE")
    audit = ecscf.audit(caller.call_id)
    assert (audit["source"], audit["reason"]) == (
        "lost", "LoST mapped the geodetic location")
    request, = lost.requests
    assert request.method == "POST"
    assert request.headers["content-type"] == "application/lost+xml"
    assert request.headers["cache-control"] == "no-cache"


ODD_ADDRESS = {"country": "DE", "A3": "Müll & <Söhne>", "RD": "]]></RD>"}


@pytest.mark.parametrize("uri, parts, expected", [
    (SOS, [IN_NORTH, SOUTH_CELL.header()], Query(SOS, NORTH)),
    ("tel:118", [located(pidf.circle(*SOUTH, 40))], Query(FIRE, SOUTH)),
    (SOS, [located(pidf.civic(**ODD_ADDRESS))], Query(SOS, ODD_ADDRESS)),
    (SOS, [SOUTH_CELL.header()], Query(SOS, SOUTH)),
    (SOS, [located(pidf.circle(*NORTH, 90000)), SOUTH_CELL.header()],
     Query(SOS, SOUTH)),
    (SOS, [located(pidf.point(*NORTH), routing="no"), SOUTH_CELL.header()],
     Query(SOS, SOUTH)),
], ids=["shape", "service", "address", "cell", "vague shape", "no consent"])
def test_the_best_location_is_asked_about(shared_lab, shared_world, ecscf,
                                          lost, uri, parts, expected):
    caller = shared_lab.call(ecscf, uri, *parts)
    assert shared_world.reached(caller) == "remote"
    assert list(map(lookups.query, lost.requests)) == [expected]


@pytest.mark.parametrize("parts, psap", [
    ([], "default"),
    ([located(pidf.point(*NORTH), routing="no")], "default"),
    ([LISTED_CELL.header(True), NORTH_CELL.header()], "south"),
], ids=["no location", "no consent", "the better source has no position"])
def test_nothing_to_ask(shared_lab, shared_world, ecscf, lost, parts, psap):
    assert shared_world.reached(shared_lab.call(ecscf, SOS, *parts)) == psap
    assert not lost.requests


def test_a_message_is_looked_up_too(shared_lab, shared_world, ecscf, lost):
    sender = shared_lab.sipp(
        flows.request("MESSAGE", SOS, NORTH_CELL.header()), to=ecscf).wait()
    assert sender.final.status == 200
    assert shared_world.reached(sender) == "remote"


def test_a_warning_is_reported(shared_lab, shared_world, ecscf, lost):
    lost.answer = mapping(shared_world["remote"].uri,
                          warning="defaultMappingReturned")
    caller = shared_lab.call(ecscf, SOS, IN_NORTH)
    assert shared_world.reached(caller) == "remote"
    assert "defaultMappingReturned" in ecscf.audit(caller.call_id)["reason"]


GOOD = mapping("sip:psap@127.0.0.1:9").body
FAILURES = {
    "notFound": lookups.lost_error("notFound"),
    "HTTP status 503": HttpResponse(GOOD, 503),
    "not LoST": HttpResponse("<html><body>Welcome</body></html>"),
    "XML": HttpResponse(bytes(range(256))),
    "cut short": HttpResponse(GOOD[:-10]),
    "partial file": HttpResponse(GOOD).encode()[:-10],
    "nothing": b"",
    "larger than": HttpResponse(GOOD + " " * (1 << 20)),
    "no mapping has": mapping("sip:a@127.0.0.1>\r\nX-Injected: 1"),
    "cannot be used": mapping("tel:+15555550111"),  # without a BGCF
    "not in lost_servers": lookups.redirect("127.0.0.1"),
}


@pytest.mark.parametrize("cause", FAILURES)
def test_a_failure_ends_at_the_tables(shared_lab, shared_world, ecscf, lost,
                                      cause):
    lost.answer = FAILURES[cause]
    before = lookups.errors(ecscf)
    for place, psap in (NORTH, "north"), (NOWHERE, "default"):
        caller = shared_lab.call(ecscf, SOS, located(pidf.point(*place)))
        assert shared_world.reached(caller) == psap
        ecscf.wait_for_log(f"{caller.call_id}: LoST failed: .*{cause}")
    assert lookups.errors(ecscf) == before + 2


def test_neither_http_redirects_nor_entities_are_followed(
        shared_lab, shared_world, ecscf, lost):
    other = shared_lab.http(lost.answer)
    doctype = f'<!DOCTYPE x SYSTEM "{other.url}" ' \
              f'[<!ENTITY uri SYSTEM "{other.url}">]>'
    for lost.answer in (
            HttpResponse("", 307, {"Location": other.url}),
            HttpResponse(doctype + mapping("@").body.replace("@", "&uri;"))):
        caller = shared_lab.call(ecscf, SOS, IN_NORTH)
        assert shared_world.reached(caller) == "north"
    assert other.connection_count == 0


def test_the_tables_back_up_the_mapping(lab):
    world = World(lab, remote=flows.reject(503), north=flows.reject(480))
    lost = lab.http(mapping(world["remote"].uri))
    ecscf = world.ecscf(defines={"LOST_URL": lost.url})
    caller = lab.call(ecscf, SOS, IN_NORTH)
    assert [(attempt["to"], attempt["status"]) for attempt
            in ecscf.audit(caller.call_id)["attempts"]] == [
        ("remote", 503), ("north", 480), ("default", 200)]
    assert lost.request_count == 1


def test_redirects_go_to_listed_servers_up_to_a_limit(lab, world):
    first = lab.http(lookups.redirect("East.Example"))
    east = lab.http(mapping(world["south"].uri))
    ecscf = world.ecscf(defines={"LOST_URL": first.url}, params={
        "lost_servers": f"east.example={east.url}lost"})
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "south"
    assert east.requests[0].path == "/lost"
    assert east.requests[0].body == first.requests[0].body

    east.answer = first.answer
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "north"
    ecscf.wait_for_log("more than 3 redirects")
    assert east.request_count == 1 + 3


def test_the_cache_answers_within_the_boundary(lab, world):
    lost = lab.http(None)
    ecscf = world.ecscf(defines={"LOST_URL": lost.url})

    def route(document, uri=SOS):
        caller = lab.call(ecscf, uri, located(document))
        return world.reached(caller), lost.request_count

    lost.answer = mapping(world["south"].uri, expires="2999-01-01T00:00:00Z",
                          boundary=lookups.box(11, 20, 12, 21))
    assert route(pidf.point(*NORTH)) == ("south", 1)
    lost.answer = mapping(world["fire"].uri, expires=FOR_EVER,
                          boundary=lookups.area(**NORTH_ADDRESS))
    assert route(pidf.civic(**NORTH_ADDRESS, HNO="1")) == ("fire", 2)
    lost.answer = mapping(world["north"].uri)
    assert route(pidf.point(11.9, 20.1)) == ("south", 2)
    assert route(pidf.civic(**NORTH_ADDRESS, HNO="2")) == ("fire", 2)
    assert route(pidf.point(12.1, 20.1)) == ("north", 3)
    assert route(pidf.civic(country="US", A1="XX")) == ("north", 4)
    assert route(pidf.point(*NORTH), FIRE) == ("north", 5)
    assert lost.connection_count == 1
    ecscf.wait_for_log("geodetic location, from the cache")


@pytest.mark.parametrize("expires, seconds", [
    ("NO-CACHE", 3600), ("2007-01-01T01:44:33Z", 3600), (FOR_EVER, 0)])
def test_what_may_not_be_cached(lab, world, expires, seconds):
    lost = lab.http(mapping(world["south"].uri, expires=expires,
                            boundary=lookups.box(11, 20, 12, 21)))
    ecscf = world.ecscf(defines={"LOST_URL": lost.url},
                        params={"lost_cache_time": seconds})
    for count in 1, 2:
        assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "south"
        assert lost.request_count == count
