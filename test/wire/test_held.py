# SPDX-License-Identifier: GPL-2.0-or-later
"""Location by reference (RFC 6753), and who may be asked for it."""

import pytest

from lab import (NORTH, NORTH_ADDRESS, SOS, SOUTH, SOUTH_CELL, located,
                 lookups, pidf)
from lab.http_server import Authority, HttpResponse
from lab.lookups import by_reference

IN_NORTH = lookups.location(pidf.point(*NORTH))
PATIENT = {"lookup_timeout": 5000}


@pytest.fixture(scope="module")
def served(shared_lab, shared_world):
    lis = shared_lab.http(None)
    return shared_world.ecscf(
        defines={"HELD_HOSTS": f"{shared_lab.address()}, {lis.origin}"},
        params=PATIENT), lis


@pytest.fixture
def ecscf(served):
    return served[0]


@pytest.fixture
def lis(served):
    server = served[1]
    server.requests.clear()
    server.answer = IN_NORTH
    return server


@pytest.mark.parametrize("answer, source", [
    (IN_NORTH, "geodetic"),
    (HttpResponse(pidf.point(*NORTH)), "geodetic"),
    (lookups.location(pidf.civic(**NORTH_ADDRESS)), "civic"),
], ids=["locationResponse", "bare PIDF-LO", "address"])
def test_the_location_routes_the_call(shared_lab, shared_world, ecscf, lis,
                                      answer, source):
    lis.answer = answer
    url = f"{lis.url}ref/a%20b?token=1"
    caller = shared_lab.call(ecscf, SOS, *by_reference(url),
                             SOUTH_CELL.header())
    assert shared_world.reached(caller) == "north"
    assert shared_world.delivered(caller).uris("Geolocation") == [url]
    assert ecscf.audit(caller.call_id)["source"] == source
    request, = lis.requests
    assert (request.method, request.path) == ("POST", "/ref/a%20b?token=1")
    assert request.headers["content-type"] == "application/held+xml"
    assert b'responseTime="emergencyRouting"' in request.body


def test_a_server_that_knows_only_get(shared_lab, shared_world, ecscf, lis):
    lis.answer = lambda request: HttpResponse(
        pidf.point(*NORTH), 200 if request.method == "GET" else 405)
    caller = shared_lab.call(ecscf, SOS, *by_reference(lis.url))
    assert shared_world.reached(caller) == "north"
    assert "application/pidf+xml" in lis.requests[1].headers["accept"]


def test_a_value_or_a_refusal_comes_first(shared_lab, shared_world, ecscf,
                                          lis):
    for other in located(pidf.point(*SOUTH)), SOUTH_CELL.header():
        caller = shared_lab.call(ecscf, SOS, f"Geolocation: <{lis.url}>",
                                 other)
        assert shared_world.reached(caller) == "south"
    assert not lis.requests


FAILURES = {
    "locationUnknown": lookups.held_error("locationUnknown"),
    "HTTP status 404": HttpResponse(IN_NORTH.body, 404),
    "HTTP status 302": HttpResponse("", 302, {"Location": "/elsewhere"}),
    "no shape or address": HttpResponse("<html/>"),
    "larger than": HttpResponse(IN_NORTH.body + " " * (1 << 20)),
}


@pytest.mark.parametrize("cause", FAILURES)
def test_a_failure_leaves_the_next_source(shared_lab, shared_world, ecscf, lis,
                                          cause):
    lis.answer = FAILURES[cause]
    before = lookups.errors(ecscf)
    caller = shared_lab.call(ecscf, SOS, *by_reference(f"{lis.url}secret"),
                             SOUTH_CELL.header())
    assert shared_world.reached(caller) == "south"
    ecscf.wait_for_log(f"{caller.call_id}: HELD failed: .*{cause}")
    assert lookups.errors(ecscf) == before + 1
    assert len(lis.requests) == 1 and "secret" not in ecscf.log


def test_only_listed_hosts_are_asked(shared_lab, shared_world, ecscf, lis):
    other = shared_lab.http(IN_NORTH)
    for url in other.url, f"{lis.origin}@{other.address}/", \
            f"{other.url}{lis.url}", f"https://{lis.address}/":
        caller = shared_lab.call(ecscf, SOS, *by_reference(url))
        assert shared_world.reached(caller) == "default"
        ecscf.wait_for_log(f"{caller.call_id}: HELD failed: .*"
                           "(not in held_hosts|malformed)")
    caller = shared_lab.call(ecscf, SOS, f"Geolocation: <{other.url}>",
                             *by_reference(lis.url))
    assert shared_world.reached(caller) == "north"
    assert other.connection_count == 0


def test_no_host_is_allowed_by_default(lab, world):
    server = lab.http(IN_NORTH)
    ecscf = world.ecscf(defines={"LOST_URL": server.url})
    caller = lab.call(ecscf, SOS, *by_reference(server.url))
    assert world.reached(caller) == "default"
    assert server.connection_count == 0


@pytest.mark.parametrize("answer, place", [(IN_NORTH, NORTH), (None, SOUTH)],
                         ids=["answers", "is silent"])
def test_lost_follows_held(lab, world, answer, place):
    lis = lab.http(answer)
    lost = lab.http(lookups.mapping(world["fire"].uri))
    ecscf = world.ecscf(defines={"LOST_URL": lost.url,
                                 "HELD_HOSTS": lis.origin})
    caller = lab.call(ecscf, SOS, *by_reference(lis.url), SOUTH_CELL.header())
    assert world.reached(caller) == "fire"
    assert lookups.query(lost.requests[0]).place == place


def test_a_proxy_in_the_environment_is_ignored(lab, world):
    lis, proxy = lab.http(IN_NORTH), lab.http(HttpResponse("", 502))
    ecscf = world.ecscf(defines={"HELD_HOSTS": lis.origin}, environment={
        "http_proxy": proxy.origin, "ALL_PROXY": proxy.origin,
        "no_proxy": "", "NO_PROXY": ""})
    caller = lab.call(ecscf, SOS, *by_reference(lis.url))
    assert world.reached(caller) == "north"
    assert proxy.connection_count == 0


@pytest.mark.parametrize("fault", [None, "unknown CA", "another's certificate",
                                   "no client certificate"])
def test_https(lab, world, fault):
    """LoST goes through the same client."""
    authority = Authority(lab.subdirectory("ca"))
    at = lab.address()
    named = lab.address() if fault == "another's certificate" else at
    lis = lab.http(IN_NORTH, at=at,
                   tls=authority.server(named.host, verify=True))
    params = dict(PATIENT)
    if fault != "unknown CA":
        params["lookup_ca_file"] = authority.file
    if fault != "no client certificate":
        params["lookup_cert_file"], params["lookup_key_file"] = \
            authority.issue(lab.address().host)
    ecscf = world.ecscf(defines={"HELD_HOSTS": at}, params=params)
    for _ in range(2):
        caller = lab.call(ecscf, SOS, *by_reference(lis.url))
        assert world.reached(caller) == ("default" if fault else "north")
    if fault:
        assert (lis.request_count, lookups.errors(ecscf)) == (0, 2)
    else:
        assert lis.connection_count == 1
