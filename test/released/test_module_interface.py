# SPDX-License-Identifier: GPL-2.0-or-later
"""What a release's module offered to scripts and programs, today's does."""

import re
import subprocess

from lab import NORTH, SOS, Body, World, flows, located, pidf
from lab.kamailio import PROGRAM, module_path, script_text
from lab.process import find_program
from release import assert_kept, members

ROUTES = ["route[A]", "failure_route[A]", "onreply_route[A]",
          "branch_route[A]", "onsend_route", "event_route[tm:local-request]"]
RPC_ARGUMENTS = {"route": ["position=11.5,20.5"], "disable": ["south"],
                 "enable": ["south"]}


def accepts(version, lab, lines):
    """Whether Kamailio, with that module, can parse this script."""
    script = lab.directory / "check.cfg"
    script.write_text('loadmodule "tm.so"\nloadmodule "emergency_ims.so"\n'
                      f"{lines}\nrequest_route {{ exit; }}\n")
    return subprocess.run(
        [find_program(PROGRAM), "-c", "-f", script, "-Y", lab.directory,
         "-L", module_path(version.top), "-l", f"udp:{lab.address()}"],
        capture_output=True).returncode == 0


def assert_still_accepted(release, lab, scripts):
    assert_kept(lambda version: [lines for lines in scripts
                                 if accepts(version, lab, lines)], release)


def kemi_server(version, world):
    kemi = version / "examples/kemi"
    return world.ecscf(script=kemi / "kamailio.cfg", module_dir=version.top,
                       defines={"LUA_SCRIPT": kemi / "ecscf.lua"})


def test_functions_in_each_kind_of_route(lab, release):
    calls = [f'{name}("A")' if argument else f"{name}()" for name, argument in
             re.findall(r"^#### `(\w+)\((\w*)\)", release.chapter("Functions"),
                        re.M)]
    assert_still_accepted(release, lab, [
        f"{route} {{ {call}; }}" for route in ROUTES for call in calls])


def test_parameters_with_their_types(lab, release):
    lines = re.findall(r'^modparam\("emergency_ims".*',
                       release.chapter("Parameters"), re.M)
    assert accepts(release, lab, "\n".join(lines))
    assert_still_accepted(release, lab, lines)


def test_variable_keys(lab, release):
    cells = re.findall(r"^\| (`.*?) \|", release.chapter("Pseudo-variables"),
                       re.M)
    keys = re.findall(r"`(\w+)`", " ".join(cells))
    assert not accepts(release, lab, "route[A] { if($emergency(no)) exit; }")
    assert_still_accepted(release, lab, [
        f"route[A] {{ if($emergency({key})) exit; }}" for key in keys])


def test_kemi_functions_with_their_arguments(lab, release):
    world = World(lab)
    assert_kept(lambda version: re.findall(
        r"ret: (\w+)\s+module: emergency_ims\s+name: (\w+)\s+params: (.*)",
        kemi_server(version, world).kamcmd("app_lua.api_list")), release)


def test_counters(lab, release):
    world = World(lab)
    assert_kept(lambda version: kemi_server(version, world).rpc(
        "cnt.var_list", "emergency_ims"), release)


def test_rpc_commands_and_their_members(lab, release):
    world = World(lab)
    commands = re.findall(r"^#### `emergency_ims\.(\w+)",
                          release.chapter("RPC"), re.M)

    def answers(version):
        server = kemi_server(version, world)
        return members({name: server.rpc(f"emergency_ims.{name}",
                                         *RPC_ARGUMENTS.get(name, []))
                        for name in commands})

    assert_kept(answers, release)


def test_audit_members(lab, release):
    world = World(lab, north=flows.reject(503))
    bodies = [located(pidf.circle(*NORTH, 10)),
              Body("application/pidf+xml", b"<broken")]

    def audits(version):
        ecscf = world.ecscf(script=release / "kamailio-example.cfg",
                            module_dir=version.top,
                            params={"audit_identity": 1, "audit_location": 1})
        return members([ecscf.audit(lab.call(ecscf, SOS, body).call_id)
                        for body in bodies])

    assert_kept(audits, release)


def test_defines_and_their_defaults(release):
    def defines(version):
        text = script_text(version / "kamailio-example.cfg")
        return [*re.findall(r"^#!ifn?def (\w+)", text, re.M),
                *re.findall(r"^#!trydef (.*)", text, re.M)]

    assert_kept(defines, release)


def test_make_targets(release):
    assert_kept(lambda version: re.findall(r"^(\S+)  ", subprocess.run(
        ["make", "help"], cwd=version.top, capture_output=True,
        text=True).stdout, re.M), release)
