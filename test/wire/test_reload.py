# SPDX-License-Identifier: GPL-2.0-or-later
"""emergency_ims.reload and emergency_ims.status."""

import os
import signal
import threading
from pathlib import Path

import pytest

from lab import (FIRE, NORTH, SOS, RpcError, flows, located, pidf, rectangle,
                 wait_until)

IN_NORTH = located(pidf.point(*NORTH))


def give_north_to(world, psap):
    world.tables.write("areas.geojson", "")
    world.tables.add("areas.geojson", rectangle(11, 20, 12, 21, psap=psap),
                     rectangle(10, 20, 11, 21, psap="south"),
                     rectangle(10, 20, 12, 21, psap="fire", ServiceURN=FIRE))


def write_cells(world, count):
    rows = "".join(f"LTE,1,1,1,{n},20.5,11.5\n" for n in range(count))
    world.tables.write("cells.csv", f"radio,mcc,net,area,cell,lon,lat\n{rows}")


def resident_pages(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1])


def test_status_counts_the_tables(world):
    status = world.ecscf().rpc("emergency_ims.status")
    assert {key: status[key] for key in (
        "generation", "psaps", "areas", "cells", "addresses", "accesses",
        "data_dir")} == {
        "generation": 1, "psaps": 4, "areas": 3, "cells": 2, "addresses": 2,
        "accesses": 0, "data_dir": str(world.tables)}
    assert status["loaded_at"].endswith("Z") and status["kilobytes"] > 0


def test_reload_takes_effect(lab, world):
    ecscf = world.ecscf()
    give_north_to(world, "south")
    world.tables.add("numbers.csv", {"number": "999"})
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "north"
    assert "generation: 2" in ecscf.kamcmd("emergency_ims.reload")
    assert world.reached(lab.call(ecscf, "tel:999", IN_NORTH)) == "south"


def test_bad_file_leaves_all_the_old_tables(lab, world):
    ecscf = world.ecscf()
    give_north_to(world, "south")
    world.tables.add("civic.csv", {"country": "US", "psap": "100%s"})
    cause = r"civic.csv, line 4: .*100%s"
    with pytest.raises(RpcError, match=cause):
        ecscf.rpc("emergency_ims.reload")
    assert "civic.csv, line 4" in ecscf.kamcmd("emergency_ims.reload")
    assert ecscf.rpc("emergency_ims.status")["generation"] == 1
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "north"
    assert ecscf.rpc("cnt.get", "emergency_ims", "reload_errors") == 2


def test_reload_that_does_not_fit_says_how_much_it_needs(lab, world):
    ecscf = world.ecscf(shm_mb=8)
    write_cells(world, 400_000)
    with pytest.raises(RpcError, match=r"\d+.*-m"):
        ecscf.rpc("emergency_ims.reload", timeout=60)
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "north"


def test_calls_go_on_while_a_reload_is_under_way(lab, world):
    """The process that reloads is frozen once it has read a large file."""
    ecscf = world.ecscf(shm_mb=128)
    give_north_to(world, "south")
    write_cells(world, 1_000_000)
    pid = next(process["PID"] for process in ecscf.rpc("core.psx")
               if "JSON" in process["DSC"].upper())
    idle = resident_pages(pid)
    reload = threading.Thread(target=ecscf.rpc, args=["emergency_ims.reload"],
                              kwargs={"timeout": 120})
    reload.start()
    wait_until(lambda: resident_pages(pid) > idle + 1000, "the reload", 60)
    os.kill(pid, signal.SIGSTOP)
    try:
        assert "under way" in ecscf.kamcmd("emergency_ims.reload")
        assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "north"
    finally:
        os.kill(pid, signal.SIGCONT)
        reload.join()
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "south"


def test_no_call_fails_and_nothing_leaks_across_reloads(lab, world):
    # Without states to look up in iso-codes, many more reloads fit in.
    world.tables.write("civic.csv", "country,A3,psap\nUS,Northtown,north\n")
    # A BYE that is repeated after wt_timer gets no answer, and lasts fr_timer.
    # qm may hand out twice the size asked for, and counts all of it as used.
    ecscf = world.ecscf(children=3, allocator="tlsf", modparams={
        "tm": {"wt_timer": 100, "fr_timer": 8000}})
    caller = lab.sipp(flows.call(SOS, IN_NORTH), to=ecscf, calls=150, rate=75)
    reloads = 0
    while len(caller.received(200, "BYE")) < 150 and reloads < 5000:
        reloads = ecscf.rpc("emergency_ims.reload")["generation"]
    caller.wait()
    assert reloads > 10
    assert len(world["north"].received("INVITE")) == 150

    def used():
        return ecscf.rpc("core.shmmem")["used"]

    wait_until(lambda: ecscf.rpc("tm.stats")["current"] == 0, "tm to empty")
    before = used()
    for _ in range(50):
        ecscf.rpc("emergency_ims.reload")
    assert used() < before + 1000
