# SPDX-License-Identifier: GPL-2.0-or-later
"""What a node says at start-up about settings that will lose calls."""

import re

import pytest
from ecscf_support import start

from lab import EXAMPLE, TOP, Bare

SAFE = {"CORE_NET": Bare("127.0.0.0/8"), "SCSCF_URI": "sip:127.0.0.1:5062",
        "DEFAULT_PSAP": "sip:national@127.0.0.1:5080",
        "ECSCF_URI": "sip:127.0.0.1:5071"}


def warnings(lab, role, **changes):
    tables = lab.tables()
    tables.add("numbers.csv", {"number": "999", "service": "sos"})
    server = lab.kamailio(defines={
        f"WITH_{role}": True, "STATE_DIR": lab.directory / "state",
        "DATA_DIR": tables, **SAFE, **changes})
    asker = lab.socket(to=server)
    asker.send("OPTIONS", uri=server.uri)
    assert asker.final.status == 200  # the first worker has started
    return re.findall(r"WARNING: (.*)", server.log)


@pytest.mark.parametrize("role", ["PCSCF", "ECSCF", "SCSCF"])
def test_no_warning_outside_a_lab(lab, role):
    assert warnings(lab, role) == []


@pytest.mark.parametrize("role, name, value, named", [
    ("ECSCF", "STATE_DIR", None, ""), ("ECSCF", "DATA_DIR", None, ""),
    ("ECSCF", "DEFAULT_PSAP", None, ""), ("SCSCF", "DEFAULT_PSAP", None, ""),
    ("PCSCF", "SCSCF_URI", None, ""), ("PCSCF", "CORE_NET", None, ""),
    ("SCSCF", "TRUSTED_HOPS", "0.0.0.0/0", ""),
    ("SCSCF", "SUBSCRIBERS_DB", f"text://{TOP}/examples/subscribers",
     "public"),
    ("ECSCF", "LOST_URL", "http://127.0.0.1:1/", "unencrypted"),
    ("ECSCF", "HELD_HOSTS", "http://127.0.0.1:1", "unencrypted")])
def test_setting_that_is_safe_only_in_a_lab(lab, role, name, value, named):
    [line] = warnings(lab, role, **{name: value})
    assert "safe only in a lab" in line and (named or name) in line


@pytest.mark.parametrize("uri, lacking", [
    ("sips:desk@psap.example.org", "tls socket"),
    ("sip:desk@127.0.0.1;transport=tcp", "tcp socket for IPv4"),
    ("sip:desk@[::1]", "udp socket for IPv6")])
@pytest.mark.parametrize("where", ["psap0", "default", "lrf_uri", "bgcf_uri",
                                   "pcscf_ecscfs", "reload"])
def test_next_hop_without_a_socket_is_reported(lab, uri, lacking, where):
    ecscf = start(lab, uri if where == "psap0" else lab.address().uri(),
                  default=where == "default" and uri,
                  params={where: uri} if "_" in where else {})
    if where == "reload":
        assert "cannot be reached" not in ecscf.log
        directory = ecscf.rpc("emergency_ims.status")["data_dir"]
        with open(f"{directory}/psaps.csv", "a") as listing:
            listing.write(f"reload,,{uri}\n")
        ecscf.rpc("emergency_ims.reload")
    assert (f"{where}: {uri} cannot be reached: this node has no {lacking}"
            in ecscf.log)


def test_example_runs_with_its_includes(lab):
    psap = lab.psap()
    ecscf = lab.ecscf(None, psap, EXAMPLE, unchanged=True)
    assert ecscf.script == EXAMPLE and lab.call(ecscf).final.status == 200
