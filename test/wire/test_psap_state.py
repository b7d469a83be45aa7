# SPDX-License-Identifier: GPL-2.0-or-later
"""Probing, taking a PSAP out of service, and the figures for each."""

import pytest

from lab import (SOS, Either, Receive, Reply, RpcError, World, flows, located,
                 pidf, wait_until)

IN_EAST = located(pidf.civic(country="DE"))
PROBING = {"defines": {"PROBE_INTERVAL": 1},
           "replace": {'xinfo("PSAP': 'xnotice("event: PSAP'}}


def world_with_east(lab, flow=None, **others):
    """Germany belongs to east, which falls back on south."""
    world = World(lab, **others)
    world.add_psap("east", flow, fallback="south")
    world.tables.add("civic.csv", {"country": "DE", "psap": "east"})
    return world


def probes_get(status):
    return [Either([Receive("OPTIONS"), Reply(status)],
                   [Receive("INVITE"), Reply(200), Receive("ACK"),
                    flows.until_bye()])]


def figures(ecscf, psap):
    return ecscf.rpc("emergency_ims.psaps", psap)[0]


def called(world, caller):
    assert caller.final.status == 200
    return {name for name, psap in world.psaps.items()
            if psap.received("INVITE", call_id=caller.call_id)}


def test_out_of_service_and_back(lab):
    world = world_with_east(lab)
    ecscf = world.ecscf(replace=PROBING["replace"])
    assert "out-of-service" in ecscf.kamcmd("emergency_ims.disable", "east")
    ecscf.wait_for_log("event: PSAP east is out-of-service")
    ecscf.rpc("emergency_ims.reload")
    assert called(world, lab.call(ecscf, SOS, IN_EAST)) == {"south"}
    assert ecscf.rpc("emergency_ims.enable", "east")["state"] == "up"
    ecscf.wait_for_log("event: PSAP east is up")
    assert called(world, lab.call(ecscf, SOS, IN_EAST)) == {"east"}


def test_numeric_id_through_kamcmd(world):
    world.add_psap("4711")
    assert "id: 4711" in world.ecscf().kamcmd("emergency_ims.disable", "4711")


def test_unknown_id(world):
    with pytest.raises(RpcError, match="404"):
        world.ecscf().rpc("emergency_ims.disable", "nowhere")


def test_out_of_service_is_still_the_last_resort(lab):
    world = world_with_east(lab, south=flows.reject(503),
                            default=flows.reject(500))
    ecscf = world.ecscf()
    ecscf.rpc("emergency_ims.disable", "east")
    caller = lab.call(ecscf, SOS, IN_EAST)
    assert called(world, caller) == {"south", "default", "east"}
    assert ecscf.audit(caller.call_id)["psap"] == "east"


def test_figures(lab):
    world = world_with_east(lab, flows.reject(503))
    ecscf = world.ecscf()
    for _ in range(2):
        lab.call(ecscf, SOS, IN_EAST)
    ecscf.rpc("emergency_ims.reload")
    assert {psap["id"]: (psap["attempts"], psap["answered"], psap["failed"])
            for psap in ecscf.rpc("emergency_ims.psaps")} == {
        "east": (2, 0, 2), "south": (2, 2, 0), "north": (0, 0, 0),
        "fire": (0, 0, 0), "default": (0, 0, 0)}


def test_dead_psap_is_skipped_at_once_and_comes_back(lab):
    world = world_with_east(lab, flows.silent())
    ecscf = world.ecscf(**PROBING, modparams={"tm": {"fr_timer": 900}})
    ecscf.wait_for_log("event: PSAP east is down")
    assert called(world, lab.call(ecscf, SOS, IN_EAST)) == {"south"}
    world["east"].stop()
    world.psaps["east"] = lab.psap(name="east", at=world["east"].address)
    ecscf.wait_for_log("event: PSAP east is up")
    assert called(world, lab.call(ecscf, SOS, IN_EAST)) == {"east"}


def test_all_look_dead_and_are_tried_anyway(lab):
    only_calls = probes_get(503)
    world = world_with_east(lab, only_calls, south=only_calls,
                            default=only_calls)
    ecscf = world.ecscf(**PROBING)
    for name in "east", "south", "default":
        ecscf.wait_for_log(f"event: PSAP {name} is down")
    assert called(world, lab.call(ecscf, SOS, IN_EAST)) == {"east"}


def test_refusing_options_is_a_sign_of_life(lab):
    world = world_with_east(lab, probes_get(405))
    ecscf = world.ecscf(**PROBING)
    wait_until(lambda: len(world["east"].sent(405)) > 1, "two probes")
    assert called(world, lab.call(ecscf, SOS, IN_EAST)) == {"east"}


def test_probes_follow_a_reload(lab, world):
    ecscf = world.ecscf(**PROBING)
    late = world.add_psap("late")
    world.tables.add("psaps.csv", {"id": "pstn", "uri": "tel:+15555550199"})
    ecscf.rpc("emergency_ims.reload")
    late.wait_for("OPTIONS")
    assert not figures(ecscf, "pstn")["probed"]
    path = world.tables.path / "psaps.csv"
    path.write_text(path.read_text().replace(late.uri, world["north"].uri))
    ecscf.rpc("emergency_ims.reload")
    wait_until(lambda: len(world["fire"].received("OPTIONS")) > 1, "a round")
    late_probes, rounds = (len(psap.received("OPTIONS"))
                           for psap in (late, world["fire"]))
    wait_until(lambda: len(world["fire"].received("OPTIONS")) > rounds + 2,
               "three more rounds")
    assert len(late.received("OPTIONS")) <= late_probes + 1


@pytest.mark.parametrize("allocator", ["tlsf", "qm"])
def test_probes_start_beside_keepalive(world, allocator):
    world.ecscf(**PROBING, allocator=allocator,
                append='loadmodule "keepalive.so"',
                modparams={"keepalive": {"ping_from": "sip:noc@example.net"}})
    assert world["north"].wait_for("OPTIONS").uris("From") == [
        "sip:noc@example.net"]
