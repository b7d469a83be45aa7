# SPDX-License-Identifier: GPL-2.0-or-later
"""A release's scripts and tables route calls with today's module."""

import re

import pytest

from lab import NORTH, SOS, World, demo, flows, located, pidf
from lab.stage import Stage
from lab.stock import readme_script

HERE = located(pidf.point(*NORTH))
HOST_SCRIPT = """
loadmodule "tm.so"
loadmodule "sl.so"
loadmodule "rr.so"
loadmodule "pv.so"
loadmodule "siputils.so"
{lines}
request_route {{
    if(has_totag()) {{
        if(loose_route() || t_check_trans()) t_relay();
        exit;
    }}
    route(EMERGENCY);
}}
"""


def assert_answered_by(psap, caller):
    assert caller.final.status == 200
    assert caller.final.uris("P-Asserted-Identity") == ["tel:112"]
    for method in "INVITE", "ACK", "BYE":
        assert psap.received(method, call_id=caller.call_id), method


def test_example_in_every_role_on_the_sample_tables(lab, release):
    results = list(demo.perform(Stage(lab, top=release.top)))
    assert len(results) > len(demo.CALLS) and all(results)


def test_example_with_its_options(lab, release):
    world = World(lab, north=flows.reject(503))
    lrf = lab.psap(flows.redirect(f"<{world['north'].uri}>"), name="lrf")
    ecscf = world.ecscf(script=release / "kamailio-example.cfg", defines={
        "LRF_URI": lrf.uri, "PROBE_INTERVAL": 30, "SESSION_EXPIRES": 1800,
        "CALLBACK_WINDOW": 60, "BGCF_URI": lab.address().uri(),
        "LOST_URL": f"http://{lab.address()}/lost"})
    assert_answered_by(world["default"], lab.call(ecscf, SOS, HERE))
    assert lrf.received("INVITE") and world["north"].received("INVITE")


def test_minimal_script(lab, release):
    world = World(lab)
    ecscf = world.ecscf(script=release / "examples/minimal.cfg")
    assert_answered_by(world["north"], lab.call(ecscf, SOS, HERE))


def test_readme_lines(lab, release):
    """They are a route of their own, or lines for Debian's script."""
    world = World(lab, north=flows.silent())
    own = re.search(r"```\n(loadmodule.*?)```",
                    (release / "README.md").read_text("utf-8"), re.S)
    script = (HOST_SCRIPT.format(lines=own[1]) if own
              else readme_script(release.top, world.tables))
    ecscf = lab.kamailio(script, params={
        "data_dir": world.tables, "default_psap": world["default"].uri})
    assert_answered_by(world["default"], lab.call(ecscf, SOS, HERE))
    assert world["north"].received("INVITE")


@pytest.mark.parametrize("define, name", [("LUA_SCRIPT", "ecscf.lua"),
                                          ("PYTHON_SCRIPT", "ecscf.py")])
def test_kemi_example(lab, release, define, name):
    kemi = release / "examples/kemi"
    world = World(lab, north=flows.reject(503))
    ecscf = world.ecscf(script=kemi / "kamailio.cfg",
                        defines={define: kemi / name},
                        environment={"PYTHONDONTWRITEBYTECODE": "1"})
    assert_answered_by(world["default"], lab.call(ecscf, SOS, HERE))
    assert world["north"].received("INVITE")
    ecscf.wait_for_log("emergency:default-psap default")
