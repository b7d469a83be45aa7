# SPDX-License-Identifier: GPL-2.0-or-later
"""Windows in which a PSAP or a gateway is out of service."""

import json
from datetime import datetime

import pytest

from lab import NORTH, SOS, RpcError, World, located, pidf, wait_until

IN_NORTH = located(pidf.point(*NORTH))
EVENTS = {'xinfo("PSAP': 'xnotice("event: PSAP'}
A, B, C = (f"sip:{name}@192.0.2.1" for name in "abc")
LATER, LATEST = "2090-01-01T00:00:00Z", "2091-01-01T00:00:00Z"


def with_pair(world):
    world.tables.add("psaps.csv", {"id": "pair", "uri": A},
                     {"id": "pair", "uri": B})
    return world


def keeping(world, **settings):
    return world.ecscf(defines={"STATE_DIR": world.lab.directory / "state"},
                       replace=EVENTS, **settings)


def states(ecscf, name):
    return [row["state"] for row in ecscf.rpc("emergency_ims.psaps", name)]


def windows(ecscf, name):
    return [(window["start"], window["end"]) for window in
            ecscf.rpc("emergency_ims.psaps", name)[0].get("windows", [])]


@pytest.fixture(scope="module")
def server(shared_lab):
    world = with_pair(World(shared_lab))
    world.tables.add(
        "psaps.csv", {"id": "4711", "uri": "sip:n@192.0.2.1"},
        {"id": "alias", "uri": world["south"].uri},
        {"id": "old", "uri": "sip:o@192.0.2.1", "Expire": "2001-01-01"})
    return world.ecscf()


@pytest.fixture
def ecscf(server):
    yield server
    for name in "north", "pair", "4711":
        server.rpc("emergency_ims.enable", name)


def test_a_window_opens_and_closes_by_itself(lab, world):
    ecscf = world.ecscf(replace=EVENTS)
    assert ecscf.rpc("emergency_ims.disable", "north", "2s",
                     "3s")["state"] == "up"
    ecscf.wait_for_log("event: PSAP north is out-of-service")
    order = ecscf.rpc("emergency_ims.route", "position=%s,%s" % NORTH)["order"]
    assert [target["id"] for target in order] == ["default", "north"]
    ecscf.wait_for_log("WARNING.*PSAP north is up")
    ecscf.wait_for_log("event: PSAP north is up")
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "north"
    assert not windows(ecscf, "north")
    assert ecscf.log.count("event: PSAP") == 2


@pytest.mark.parametrize("words, window", [
    (["2090-01-01T22:00+01:00", "2090-01-02 02:00"],
     ("2090-01-01T21:00:00Z", "2090-01-02T02:00:00Z")),
    (["20900101", "1d2h30m"], (LATER, "2090-01-02T02:30:00Z")),
    (["2090-01-01"], (LATER, "never"))])
def test_times_through_kamcmd(ecscf, words, window):
    assert "state: up" in ecscf.kamcmd("emergency_ims.disable", "4711", *words)
    assert windows(ecscf, "4711") == [window]


@pytest.mark.parametrize("words", [["2h"], ["now", "120m"]])
def test_for_two_hours(ecscf, words):
    assert "out-of-service" in ecscf.kamcmd("emergency_ims.disable", "north",
                                            *words)
    start, end = map(datetime.fromisoformat, *windows(ecscf, "north"))
    assert (end - start).total_seconds() == 7200


@pytest.mark.parametrize("words", [
    ["tonight"], ["1.5"], ["now", "1.5"], ["now", "7200"], ["now", "2w"],
    ["now", "s:-2h"], ["now", "0s"], ["2090-02-30"], [LATEST, LATER],
    ["2001-01-01", "2001-01-02"], ["2090-01-01", "10:00"],
    ["now", "2h", "please"], ["now", "2h", "1.5"], [LATER, "999999d9h1x"]])
def test_what_cannot_be_read_is_refused(ecscf, words):
    assert "error: 400" in ecscf.kamcmd("emergency_ims.disable", "north",
                                        *words)
    assert states(ecscf, "north") == ["up"] and not windows(ecscf, "north")


@pytest.mark.parametrize("words", [
    [], ["north", None], ["north", "now", True], [4711, 20900101]])
def test_json_of_the_wrong_type_is_refused(ecscf, words):
    with pytest.raises(RpcError, match="400"):
        ecscf.rpc("emergency_ims.disable", *words)
    assert not windows(ecscf, "north") and not windows(ecscf, "4711")


def test_several_windows_end_singly_or_together(ecscf):
    for words in [LATEST, "1h"], [LATER, "1h"], [LATER, "1h"], ["1h"]:
        answer = ecscf.rpc("emergency_ims.disable", "north", *words)
    assert answer["kept"] == "no: state_dir is not set"
    assert len(answer["windows"]) == 3
    assert ecscf.rpc("emergency_ims.enable", "north", "now")["state"] == "up"
    assert [start for start, _ in windows(ecscf, "north")] == [LATER, LATEST]
    with pytest.raises(RpcError, match="400"):
        ecscf.rpc("emergency_ims.enable", "north", "soon")
    assert "windows" not in ecscf.rpc("emergency_ims.enable", "north")


def test_by_uri_one_gateway_and_by_id_all(ecscf):
    assert ecscf.rpc("emergency_ims.disable", B)["uri"] == B
    assert states(ecscf, "pair") == ["up", "out-of-service"]
    ecscf.wait_for_log(f"PSAP pair is out-of-service at its gateway {B}")
    ecscf.rpc("emergency_ims.disable", "pair")
    with pytest.raises(RpcError, match="409.*pair"):
        ecscf.rpc("emergency_ims.enable", A)
    assert states(ecscf, "pair") == ["out-of-service"] * 2
    ecscf.rpc("emergency_ims.enable", "pair")
    assert states(ecscf, "pair") == ["up"] * 2


def test_psaps_with_one_uri_share_their_state(ecscf):
    ecscf.rpc("emergency_ims.disable", "alias")
    assert states(ecscf, "south") == ["out-of-service"]
    ecscf.rpc("emergency_ims.enable", "south")
    assert states(ecscf, "alias") == ["up"]


def test_a_row_that_is_not_in_force_says_so(ecscf):
    assert states(ecscf, "old") == ["not-in-force"]


def test_windows_outlive_a_reload_and_a_restart(lab, world):
    odd = "St Mary's 100%41"
    with_pair(world).tables.add("psaps.csv", {"id": odd, "uri": A + ";x"})
    ecscf = keeping(world)
    for words in ["north"], ["pair"], ["south"], [odd, LATER, LATEST]:
        assert ecscf.rpc("emergency_ims.disable", *words)["kept"] == "yes"
    assert "kept: yes" in ecscf.kamcmd("emergency_ims.enable", "south")
    world.tables.add("psaps.csv", {"id": "pair", "uri": C})
    ecscf.rpc("emergency_ims.reload")
    assert states(ecscf, "pair") == ["out-of-service"] * 3
    ecscf.restart()
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "default"
    assert states(ecscf, "pair") == ["out-of-service"] * 3
    assert states(ecscf, "south") == ["up"]
    assert windows(ecscf, odd) == [(LATER, LATEST)]


def test_a_saved_file_is_read_with_care(lab, world):
    file = lab.subdirectory("state") / "maintenance"
    file.write_text("emergency_ims maintenance 1\n1 2 south\nrubbish\n"
                    "1 4000000000 gone\n1 4000000000 north\n")
    ecscf = world.ecscf(defines={"STATE_DIR": file.parent}, replace=EVENTS)
    ecscf.wait_for_log("line 3 of .*maintenance is not used")
    ecscf.wait_for_log("gone is disabled, but is not in the tables")
    ecscf.wait_for_log("event: PSAP north is out-of-service")
    assert states(ecscf, "south") == ["up"]
    assert ecscf.rpc("emergency_ims.enable", "gone") == {
        "id": "gone", "kept": "yes"}
    assert file.read_text().splitlines()[1:] == ["1 4000000000 north"]
    file.write_text("emergency_ims maintenance 2\n1 4000000000 north\n")
    ecscf.restart()
    assert states(ecscf, "north") == ["up"]


def test_the_answer_says_when_it_cannot_be_kept(lab, world):
    ecscf = keeping(world)
    (lab.directory / "state" / "maintenance.new").mkdir()
    answer = ecscf.rpc("emergency_ims.disable", "north")
    assert (answer["state"], answer["kept"]) == (
        "out-of-service", "no: state_dir cannot be written")


def test_a_window_from_the_script_is_saved_too(lab, world):
    command = json.dumps(json.dumps({
        "jsonrpc": "2.0", "id": 1, "method": "emergency_ims.disable",
        "params": ["south"]}))
    ecscf = world.ecscf(
        defines={"STATE_DIR": lab.directory / "state"},
        replace={'xinfo("default PSAP': f"jsonrpc_exec({command});\n"
                 'xnotice("$(jsonrpl(body){s.rmws})'})
    lab.call(ecscf)
    ecscf.wait_for_log('"kept":"(pending|yes)"')
    file = lab.directory / "state" / "maintenance"
    wait_until(lambda: file.exists() and "south" in file.read_text(), "saving")
