# SPDX-License-Identifier: GPL-2.0-or-later
"""doc/reference.md describes what the module exports, no more and no less."""

import re

import pytest

from lab import TOP
from manual import chapter, examples, texts

EXPORTS = (TOP / "emergency_ims.c").read_text()
ROUTES = {"REQUEST_ROUTE": "request", "ONREPLY_ROUTE": "reply",
          "BRANCH_ROUTE": "branch", "ANY_ROUTE": "any", "EVENT_ROUTE": "",
          "ROUTING": "request, failure",
          "BOTH_WAYS": "request, failure, reply"}


def entries(title):
    return set(examples(title))


def first_column(title):
    cells = re.findall(r"^\| (`.*?) \|", chapter(title), re.M)
    return set(re.findall(r"`(\w+)`", " ".join(cells)))


def in_sources(pattern, *globs):
    return {name for glob in globs for path in TOP.glob(glob)
            for name in re.findall(pattern, path.read_text())}


@pytest.fixture(scope="module")
def server(shared_world):
    kemi = TOP / "examples" / "kemi"
    return shared_world.ecscf(script=kemi / "kamailio.cfg",
                              defines={"LUA_SCRIPT": kemi / "ecscf.lua"})


def test_parameters():
    sources = "glue/**/settings.c", "roles/*/*settings.c"
    named = in_sources(r'\t(?:EM_(?:TEXT|NUMBER)\(\w+, |\{")(\w+)', *sources)
    pcscf = in_sources(r"\t(?:TEXT|NUMBER)\((\w+)\)", "roles/pcscf/settings.c")
    assert entries("Parameters") == named | {f"pcscf_{n}" for n in pcscf}


def test_functions():
    assert entries("Functions") == set(
        re.findall(r'^\t(?:X\(|\{")(\w+)\b(?!\.)', EXPORTS, re.M))


def test_routes_of_functions():
    """Kamailio takes an event route for a request route."""
    exported = dict(re.findall(r"^\tX\((\w+), (.*)\)", EXPORTS, re.M))
    for name, text in texts("Functions").items():
        said = re.search(r"^Routes: (.*)\.$", text, re.M)[1]
        kinds = filter(None, map(ROUTES.get, exported[name].split(" | ")))
        assert re.sub("`event_route.*", "request", said) == ", ".join(kinds), (
            name)


def test_every_function_has_a_kemi_twin(server):
    listing = server.kamcmd("app_lua.api_list")
    assert entries("Functions") == set(
        re.findall(r"module: emergency_ims\s+name: (\w+)", listing))


def test_variable_keys():
    civic = {"country", "A1", "RD", "HNO", "PC"}
    assert first_column("Pseudo-variables") - civic == in_sources(
        r'\{"(\w+)", get_', "glue/variable.c")


def test_event_routes():
    assert entries("Event routes") == in_sources(
        r'"(emergency:[\w-]+)"', "glue/*.c")


def test_rpc(server):
    assert entries("RPC") == {
        name for name in server.rpc("system.listMethods")
        if name.startswith("emergency_ims.")}


def test_counters(server):
    assert first_column("Counters") == set(
        server.rpc("cnt.var_list", "emergency_ims"))
