# SPDX-License-Identifier: GPL-2.0-or-later
"""Starting on the last good tables, and refusing tables that have shrunk."""

import os
import pwd
import shutil

import pytest
from ecscf_support import HERE
from edge import Edge, arrival

from lab import SOS, RpcError, StartupError, rectangle, wait_until

ALARM = {'xinfo("alarm:': 'xnotice("event:'}


def remove(name):
    return lambda tables: (tables.path / name).unlink()


def empty(tables):
    for file in tables.path.iterdir():
        file.unlink()


def cut_cells(tables):
    lines = (tables.path / "cells.csv").read_text().splitlines(True)
    tables.write("cells.csv", "".join(lines[:len(lines) // 2]))


def drop_fire(tables):
    tables.write("areas.geojson", "")
    tables.add("areas.geojson", rectangle(11, 20, 12, 21, psap="north"),
               rectangle(10, 20, 11, 21, psap="south"))


SHRUNK = {"emptied": empty, "no-numbers": remove("numbers.csv"),
          "no-map": remove("areas.geojson"), "no-fire": drop_fire,
          "no-addresses": remove("civic.csv"), "half-the-cells": cut_cells,
          "other-number": lambda tables: tables.write(
              "numbers.csv", "number,service\n118,sos.fire\n998,sos\n")}
BROKEN = {"missing": shutil.rmtree, "emptied": empty,
          "unreadable": lambda tables: tables.write("areas.geojson", "{")}


@pytest.fixture
def tables(world):
    world.tables.add("numbers.csv", {"number": "999", "service": SOS})
    world.tables.add("cells.csv", *(
        {"radio": "LTE", "mcc": 1, "net": 1, "area": 9, "cell": cell,
         "lat": 11.5, "lon": 20.5} for cell in range(20)))
    return world.tables


def keeping(lab, world, **settings):
    return world.ecscf(defines={"STATE_DIR": lab.directory / "state"},
                       replace=ALARM, **settings)


def origin(ecscf):
    return ecscf.rpc("emergency_ims.status")["origin"]


@pytest.mark.parametrize("damage", SHRUNK)
def test_shrunken_reload_is_refused_unless_forced(lab, world, tables, damage):
    ecscf = world.ecscf()
    SHRUNK[damage](tables)
    with pytest.raises(RpcError, match="would.*reload force"):
        ecscf.rpc("emergency_ims.reload")
    assert world.reached(lab.call(ecscf, "tel:999", HERE)) == "north"
    assert "generation: 2" in ecscf.kamcmd("emergency_ims.reload", "force")


def test_small_loss_is_taken(world, tables):
    ecscf = world.ecscf()
    lines = (tables.path / "cells.csv").read_text().splitlines(True)
    tables.write("cells.csv", "".join(lines[:-3]))
    assert ecscf.rpc("emergency_ims.reload")["cells"] == 19


def test_any_loss_is_taken_without_the_policy(world, tables):
    ecscf = world.ecscf(params={"max_shrink": 0})
    empty(tables)
    assert ecscf.rpc("emergency_ims.reload")["psaps"] == 0


@pytest.mark.parametrize("damage", BROKEN)
def test_start_on_the_last_good_tables(lab, world, tables, damage):
    ecscf = keeping(lab, world)
    assert origin(ecscf) == "data_dir" and "alarm" not in ecscf.log
    tables.add("numbers.csv", {"number": "110", "service": SOS})
    ecscf.rpc("emergency_ims.reload")
    good = shutil.copytree(tables, lab.directory / "good")
    BROKEN[damage](tables)
    with pytest.raises(RpcError):
        ecscf.rpc("emergency_ims.reload")
    for _ in range(2):
        ecscf.restart()
    ecscf.wait_for_log("event: running on the last good tables")
    assert origin(ecscf) == "saved"
    assert world.reached(lab.call(ecscf, "tel:110", HERE)) == "north"
    assert ecscf.count("alarms") == 1
    shutil.copytree(good, tables, dirs_exist_ok=True)
    assert ecscf.rpc("emergency_ims.reload")["origin"] == "data_dir"


@pytest.mark.parametrize("saved", ["none", "of-another-version"])
def test_start_on_default_psap_alone(lab, world, saved):
    if saved != "none":
        keeping(lab, world).stop()
        (lab.directory / "state/tables").write_text(
            "emergency_ims tables 99\ntables.a")
    shutil.rmtree(world.tables)
    ecscf = keeping(lab, world)
    ecscf.wait_for_log("event: running without tables.*data directory")
    assert origin(ecscf) == "none"
    assert world.reached(lab.call(ecscf, "tel:112", HERE)) == "default"


def test_first_start_on_an_empty_directory_raises_the_alarm(lab, world):
    ecscf = lab.ecscf(None, world["default"],
                      defines={"STATE_DIR": lab.directory / "state"})
    wait_until(lambda: ecscf.count("alarms") == 1, "the alarm")
    assert origin(ecscf) == "none"
    assert lab.call(ecscf).final.status == 200


def test_start_without_tables_needs_no_state_dir(lab, world):
    shutil.rmtree(world.tables)
    ecscf = world.ecscf(params={"start_without_tables": 1}, replace=ALARM)
    ecscf.wait_for_log("event: running without tables")
    assert world.reached(lab.call(ecscf, "tel:112", HERE)) == "default"


def test_without_state_dir_broken_tables_stop_the_start(world):
    world.tables.write("areas.geojson", "{")
    with pytest.raises(StartupError, match="areas.geojson"):
        world.ecscf()


def test_unusable_state_dir_stops_nothing(lab, world):
    (lab.directory / "state").write_text("a file")
    ecscf = keeping(lab, world)
    assert "nothing will outlast a restart" in ecscf.log
    assert world.reached(lab.call(ecscf, SOS, HERE)) == "north"


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can drop to a user")
def test_state_belongs_to_the_user_that_kamailio_becomes(lab, world):
    for directory in lab.directory, world.tables.path:
        directory.chmod(0o755)
    keeping(lab, world, unchanged=True, arguments=["-u", "nobody"])
    state = lab.directory / "state"
    assert {path.stat().st_uid for path in [state, *state.rglob("*")]} == {
        pwd.getpwnam("nobody").pw_uid}


@pytest.mark.parametrize("is_kept", [True, False])
def test_pcscf_keeps_its_secret(lab, is_kept):
    secret = lab.directory / "state" / "secret"
    edge = Edge(lab, defines={"STATE_DIR": secret.parent})
    ue = edge.handset()
    _, ok = edge.connect(ue)
    assert secret.stat().st_mode & 0o077 == 0
    if not is_kept:
        secret.unlink()
    edge.pcscf.restart()
    bye = ue.send("BYE", dialog=ok)
    assert arrival(edge.ecscf, bye) if is_kept else ue.wait_for(403)
