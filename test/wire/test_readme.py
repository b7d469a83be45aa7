# SPDX-License-Identifier: GPL-2.0-or-later
"""The README's script lines work, and the manual's links lead somewhere."""

import re

import pytest
from isolation import isolated

from lab import NORTH, SOS, TOP, World, flows, located, pidf, wait_until
from lab.stock import readme_script


def test_lines_to_add(lab):
    world = World(lab, north=flows.silent())
    server = lab.kamailio(readme_script(TOP, world.tables),
                          params={"default_psap": world["default"].uri})
    caller = lab.call(server, SOS, located(pidf.point(*NORTH), routing=None))
    assert world["north"].received("INVITE")
    assert world["default"].received("BYE")
    assert caller.final.uris("P-Asserted-Identity") == ["tel:112"]
    assert lab.call(server, server.address.uri("bob")).final.status == 404


@isolated
def test_a_first_install_reaches_its_psap_without_any_tables(lab):
    psap = lab.psap()
    lab.dns().srv("_sip._udp.psap.example.org", psap.address)
    server = lab.kamailio(readme_script(TOP, lab.directory / "not-made"),
                          params={"dns_timeout": 20000})
    assert lab.call(server, server.address.uri("911")).final.status == 200
    assert psap.received("INVITE")
    wait_until(lambda: server.count("alarms") == 1, "the alarm")


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
            for title in titles}


@pytest.mark.parametrize(
    "page", [TOP / "README.md", *sorted(TOP.glob("doc/*.md"))],
    ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)",
                       page.read_text("utf-8"))
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
