# SPDX-License-Identifier: GPL-2.0-or-later
"""The Lua and Python examples route calls as the native script does."""

import re

import pytest
from isolation import isolated

from lab import NORTH, SOS, SOUTH, TOP, World, flows, located, pidf

KEMI = TOP / "examples" / "kemi"
SCRIPTS = [("LUA_SCRIPT", "ecscf.lua"), ("PYTHON_SCRIPT", "ecscf.py")]
IMEI = '+sip.instance="<urn:gsma:imei:90420156-025763-0>"'


@pytest.fixture(params=SCRIPTS, ids=["lua", "python"])
def start(request):
    define, name = request.param
    return lambda world, **settings: world.ecscf(
        script=KEMI / "kamailio.cfg", defines={define: KEMI / name},
        environment={"PYTHONDONTWRITEBYTECODE": "1"}, **settings)


def test_call_is_routed_and_rewritten(lab, world, start):
    ecscf = start(world, params={"callback_uri": "tel:911{digits}",
                                 "mark_cpc": 1})
    caller = lab.call(ecscf, SOS, located(pidf.point(*NORTH)),
                      f"Contact: <sip:ue@127.0.0.1>;{IMEI}",
                      "P-Charging-Vector: icid-value=1;orig-ioi=a.example")
    invite = world.delivered(caller)
    assert world.reached(caller) == "north"
    assert invite.uris("P-Asserted-Identity") == [
        "tel:9116025763;cpc=emergency"]
    assert not invite.values("P-Charging-Vector")
    assert caller.final.uris("P-Asserted-Identity") == ["tel:112"]
    assert "term-ioi=ims.example.net" in caller.final.header(
        "P-Charging-Vector")
    assert caller.received(200, "BYE")
    assert "ERROR" not in ecscf.log


def test_refusals(lab, world, start):
    ecscf = start(world, params={"refused_methods": "MESSAGE"})
    assert lab.call(ecscf, "tel:+15555550123").final.status == 403
    message = lab.sipp(flows.request("MESSAGE"), to=ecscf).wait()
    assert message.final.status == 405


def test_invented_dialog_is_refused(lab, world, start):
    stranger = lab.socket(to=(ecscf := start(world)))
    stranger.send("INVITE", f"To: <{SOS}>;tag=1", f"Route: <{ecscf.uri};lr>",
                  uri=world["north"].uri)
    assert stranger.final.status == 403


@pytest.mark.parametrize("define, name", SCRIPTS)
@isolated
def test_call_that_waits_for_names(lab, define, name):
    dns, psap = lab.dns(), lab.psap()
    dns.delay = 0.3
    lrf = lab.psap(flows.reject(404))
    for host, peer in ("psap", psap), ("lrf", lrf):
        dns.srv(f"_sip._udp.{host}.example.org", peer.address)
    ecscf = lab.ecscf(
        None, "sip:psap.example.org", KEMI / "kamailio.cfg",
        defines={define: KEMI / name},
        params={"dns_timeout": 20000, "lrf_uri": "sip:lrf.example.org"},
        environment={"PYTHONDONTWRITEBYTECODE": "1"})
    assert lab.call(ecscf).final.status == 200
    assert lrf.received("INVITE")


def test_detours_failover_and_event(lab, start):
    world = World(lab, north=flows.reject(503))
    eatf = lab.psap(flows.reject(500), name="eatf")
    lrf = lab.psap(flows.redirect(f"<{world['north'].uri}>"), name="lrf")
    ecscf = start(world, params={
        "eatf_uri": eatf.uri, "eatf_return_uri": "sip:back@127.0.0.1",
        "lrf_uri": lrf.uri})
    caller = lab.call(ecscf, SOS, f"Route: <{ecscf.uri};lr>",
                      f"Contact: <sip:ue@127.0.0.1>;{IMEI}")
    assert caller.final.status == 200
    for peer in eatf, lrf, world["north"], world["default"]:
        assert peer.received("INVITE"), peer.name
    ecscf.wait_for_log("emergency:default-psap default")


def test_privacy_and_state_event(lab, world, start):
    ecscf = start(world, params={"suppress_location": 1})
    caller = lab.call(ecscf, SOS, located(pidf.point(*SOUTH)), "Privacy: id")
    assert world.reached(caller) == "south"
    assert b"gml:pos" not in world.delivered(caller).raw
    ecscf.rpc("emergency_ims.disable", "south")
    ecscf.wait_for_log("emergency:psap-state south")


def test_function_in_the_wrong_route_is_refused(lab, world):
    """The native script is checked at start-up; KEMI cannot be."""
    script = lab.directory / "wrong.lua"
    script.write_text((KEMI / "ecscf.lua").read_text() + """
        function on_reply()
          KSR.notice("got " .. KSR.emergency_ims.ecscf_select_psap() .. "\\n")
        end""")
    ecscf = world.ecscf(script=KEMI / "kamailio.cfg",
                        defines={"LUA_SCRIPT": script})
    assert lab.call(ecscf).final.status == 200
    ecscf.wait_for_log(r"ecscf_select_psap\(\) cannot be used in this route")
    ecscf.wait_for_log("got -1")


CALL_EVERYTHING = """
local function call_everything()
  for name, takes_text in pairs(FUNCTIONS) do
    local step = KSR.emergency_ims[name]
    local result = takes_text and step("registered") or step()
    KSR.notice("called " .. name .. " " .. result .. "\\n")
  end
end
local route, reply, failure = ksr_request_route, on_reply, on_failure
function ksr_request_route()
  if KSR.hdr.is_present("Subject") > 0 then call_everything() else route() end
end
function on_reply() reply() call_everything() end
function on_failure() failure() call_everything() end
"""


def test_every_function_can_be_called_anywhere(lab):
    """None returns 0 or crashes, though no role is set up for most."""
    exports = (TOP / "emergency_ims.c").read_text()
    plain, _, with_text = exports.partition("#define TEXT_STEPS")
    functions = {name: text is with_text for text in (plain, with_text)
                 for name in re.findall(r"^\tX\((\w+),", text, re.M)}
    table = ", ".join(f"{name} = {str(takes_text).lower()}"
                      for name, takes_text in functions.items())
    script = lab.directory / "everything.lua"
    script.write_text((KEMI / "ecscf.lua").read_text()
                      + f"FUNCTIONS = {{{table}}}" + CALL_EVERYTHING)
    world = World(lab, north=flows.reject(503))
    ecscf = world.ecscf(script=KEMI / "kamailio.cfg",
                        defines={"LUA_SCRIPT": script})
    for method, uri in [("INVITE", SOS), ("REGISTER", "sip:example.com"),
                        ("MESSAGE", "tel:+15555550123")]:
        lab.socket(to=ecscf).send(method, "Subject: everything", uri=uri)
    assert lab.call(ecscf, SOS, located(pidf.point(*NORTH))).final
    results = re.findall(r"called (\w+) (\S+)", ecscf.log)
    assert len(functions) > 40 and len(results) >= 5 * len(functions)
    assert {name for name, _ in results} == set(functions)
    assert [name for name, result in results if float(result) == 0] == []


def test_test_call_is_answered_here(lab, world, start):
    tester = lab.socket(to=(ecscf := start(world)))
    tester.send("INVITE", located(pidf.point(*NORTH)),
                uri="urn:service:test.sos")
    assert tester.final.text.startswith("SIP/2.0 486 Test call for north")
    assert lab.call(ecscf, SOS).final.status == 200
    assert not world["north"].received() and "ERROR" not in ecscf.log
