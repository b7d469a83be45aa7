# SPDX-License-Identifier: GPL-2.0-or-later
"""Test calls are decided like real ones, and ring no PSAP (RFC 6881 15)."""

import re

import pytest
from ecscf_support import HERE
from edge import final

from lab import MINIMAL, SOS, SOUTH_CELL, StartupError, World, flows, lookups

TEST = "urn:service:test.sos"
NUMBERS = [{"number": "933", "service": TEST},
           {"number": "934", "service": "test.sos.fire"},
           {"number": "999", "service": TEST},
           {"number": "999", "service": "sos", "mcc": "234"}]


def result(message):
    [line] = message.lines("Emergency-Test")
    return dict(re.findall(r'(\w+)="([^"]*)"', line))


def dial(lab, server, uri, *content):
    tester = lab.socket(to=server)
    response = final(tester, tester.send("INVITE", *content, uri=uri))
    tester.ack(response)
    return response


def assert_none_rang(world, server, response):
    """Once a later, real call has got through."""
    world.lab.call(server, SOS, HERE)
    assert not [name for name, psap in world.psaps.items()
                if psap.received(call_id=response.call_id)]


@pytest.fixture(scope="module")
def site(shared_lab):
    world = World(shared_lab)
    world.tables.add("numbers.csv", *NUMBERS)
    world.server = world.ecscf()
    return world


@pytest.mark.parametrize("uri, content, psap, source", [
    (TEST, [HERE], "north", "geodetic"),
    ("URN:Service:Test.SOS.fire", [HERE], "fire", "geodetic"),
    ("tel:933", [SOUTH_CELL.header()], "south", "ue-access"),
    ("sip:934@ims.example.com;user=phone", [HERE], "fire", "geodetic"),
    (TEST, [], "default", "default")])
def test_tester_is_told_the_psap(site, uri, content, psap, source):
    names = "calls", "default_routed", "unanswered", "test_calls"
    before = [site.server.count(name) for name in names]
    response = dial(site.lab, site.server, uri, *content)
    assert response.text.startswith(f"SIP/2.0 486 Test call for {psap}\r\n")
    told = result(response)
    assert (told["psap"], told["source"]) == (psap, source)
    assert f"reason: {told['reason']}\r\n" in response.body.decode()
    assert site.server.audit(response.call_id)["reason"] == told["reason"]
    assert [site.server.count(name) - count
            for name, count in zip(names, before)] == [0, 0, 0, 1]
    assert_none_rang(site, site.server, response)


def test_psap_out_of_service_is_not_named(site):
    site.server.rpc("emergency_ims.disable", "south")
    response = dial(site.lab, site.server, TEST, SOUTH_CELL.header())
    site.server.rpc("emergency_ims.enable", "south")
    assert result(response)["psap"] == "default"


def test_emergency_number_of_any_country_is_no_test(site):
    assert site.reached(site.lab.call(site.server, "tel:999", HERE)) == "north"


def test_script_that_knows_no_tests_takes_it_for_no_emergency(site):
    ecscf = site.ecscf(script=MINIMAL)
    for uri in (TEST, "tel:933"):
        response = dial(site.lab, ecscf, uri, HERE)
        assert response.status == 403
    assert_none_rang(site, ecscf, response)


def test_test_psap_takes_it(site):
    echo = site.lab.socket()
    ecscf = site.ecscf(defines={"TEST_PSAP": echo.uri})
    tester = site.lab.socket(to=ecscf)
    for status, expected in ((200, 200), (503, 486), (603, 486)):
        sent = tester.send("INVITE", HERE, "Emergency-Test: psap=\"x\"",
                           uri="tel:933")
        invite = echo.wait_for("INVITE", call_id=sent.call_id)
        assert result(invite)["psap"] == "north" and invite.body == HERE.data
        echo.reply(invite, status)
        response = final(tester, sent)
        assert (response.status, result(response)) == (expected,
                                                       result(invite))
        assert not response.lines("P-Asserted-Identity")
        tester.ack(response)
        assert_none_rang(site, ecscf, response)


def test_real_psap_is_no_test_psap(site):
    ecscf = site.ecscf(defines={"TEST_PSAP": site["south"].uri})
    response = dial(site.lab, ecscf, TEST, HERE)
    assert response.status == 486
    assert_none_rang(site, ecscf, response)
    with pytest.raises(StartupError, match="test_psap"):
        site.ecscf(defines={"TEST_PSAP": site["default"].uri})


@pytest.mark.parametrize("server", ["lrf", "lost"])
def test_servers_are_asked(site, server):
    lab, uri = site.lab, site["south"].uri
    eatf = lab.socket()
    ecscf = site.ecscf(defines={
        "EATF_URI": eatf.uri, "EATF_RETURN_URI": lab.address().uri("back"),
        **({"LRF_URI": lab.psap(flows.redirect(f"<{uri}>")).uri}
           if server == "lrf"
           else {"LOST_URL": lab.http(lookups.mapping(uri)).url})})
    response = dial(lab, ecscf, TEST, HERE, "Contact: <sip:ue@192.0.2.1>;"
                    '+sip.instance="<urn:gsma:imei:90420156-025763-0>"')
    assert response.status == 486
    assert [result(response)[name] for name in ("psap", "source")] == [
        "south", server]
    assert not eatf.received() and not site["south"].received(
        call_id=response.call_id)


def test_through_a_pcscf(world):
    lab, ecscf = world.lab, world.ecscf()
    numbers = lab.tables()
    numbers.add("numbers.csv", *NUMBERS)
    pcscf = lab.kamailio(defines={
        "WITH_PCSCF": True, "DATA_DIR": numbers, "ECSCF_URI": ecscf.uri},
        params={"pcscf_give_up_timeout": 3000}, replace={
            "\troute(CHECK);": 'if($ru == "tel:0933") $ru = "tel:933";\n'
                               "route(CHECK);"})
    response = dial(lab, pcscf, "tel:934", HERE)
    assert (response.status, result(response)["psap"]) == (486, "fire")
    assert_none_rang(world, pcscf, response)
    ecscf.stop()
    for uri in ("tel:933", "tel:0933"):
        assert dial(lab, pcscf, uri, HERE).status == 480


def test_through_an_scscf(world):
    ecscf = world.ecscf()
    scscf = world.lab.kamailio(defines={
        "WITH_SCSCF": True, "ECSCF_URI": ecscf.uri,
        "DEFAULT_PSAP": world["default"].uri},
        params={"give_up_timeout": 3000})
    response = dial(world.lab, scscf, TEST, HERE)
    assert (response.status, result(response)["psap"]) == (486, "north")
    ecscf.stop()
    assert dial(world.lab, scscf, TEST, HERE).status == 480
    assert not world["default"].received()


@pytest.mark.parametrize("has_test_psap", [False, True])
def test_without_a_transaction(site, has_test_psap):
    echo = site.lab.psap()
    ecscf = site.ecscf(
        defines={"TEST_PSAP": has_test_psap and echo.uri},
        replace={"if($rc == -8) setflag(": "setflag("})
    response = dial(site.lab, ecscf, TEST, HERE)
    assert response.status == (200 if has_test_psap else 486)
    assert_none_rang(site, ecscf, response)
