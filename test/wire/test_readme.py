# SPDX-License-Identifier: GPL-2.0-or-later
"""The README's script lines work, and the manual's links lead somewhere."""

import re

import pytest
from isolation import isolated

from lab import NORTH, SOS, TOP, World, flows, located, pidf, wait_until
from lab.dns import SILENT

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
    sl_send_reply("404", "Ordinary");
}}
"""


def script():
    return HOST_SCRIPT.format(lines=re.search(
        r"```\n(loadmodule.*?)```", (TOP / "README.md").read_text("utf-8"),
        re.S)[1])


def test_lines_to_add(lab):
    world = World(lab, north=flows.silent())
    ecscf = world.ecscf(script=script(), params={
        "data_dir": world.tables, "default_psap": world["default"].uri})
    caller = lab.call(ecscf, SOS, located(pidf.point(*NORTH)))
    assert world["north"].received("INVITE")
    assert world["default"].received("INVITE")
    assert caller.final.uris("P-Asserted-Identity") == ["tel:112"]
    assert lab.call(ecscf, "tel:+15555550123").final.status == 404


@isolated
def test_its_psap_is_reached_by_name_with_and_without_the_dns(lab):
    dns = lab.dns()
    dns.srv("_sip._udp.psap.example.org", lab.psap().address)
    dns.delay = 0.2  # so that the first call has to wait
    ecscf = lab.kamailio(script(), params={"data_dir": lab.tables(),
                                           "dns_timeout": 20000})
    assert lab.call(ecscf).final.status == 200
    dns.fault = SILENT
    wait_until(lambda: "no full answer" in ecscf.log, "the DNS to fail")
    assert lab.call(ecscf).final.status == 200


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
