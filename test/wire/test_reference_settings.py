# SPDX-License-Identifier: GPL-2.0-or-later
"""The reference's examples of parameters start a Kamailio, and those of RPC
commands succeed."""

import re
import shlex
import shutil

import pytest
from manual import examples

from lab import TOP
from lab.databases import Sqlite
from lab.http_server import Authority

PARAMETERS = examples("Parameters")
MODULES = "tm sl rr pv htable usrloc dispatcher db_sqlite emergency_ims"
SERVER = re.compile(r'(sip:(?:[^@,"]+@)?|https?://|"(?=lis\.))[\w.-]+(:\d+)?')


def localised(lab, text):
    """With the lab's own addresses and files in place of the examples'."""
    files = lab.subdirectory("etc")
    authority = Authority(files)
    certificate, key = authority.issue("ecscf.example.net")
    shutil.copy(authority.file, files / "esinet-ca.pem")
    shutil.copy(certificate, files / "ecscf.pem")
    shutil.copy(key, files / "ecscf.key")
    shutil.copytree(TOP / "examples/tables", files / "emergency")
    psaps = files / "emergency/psaps.csv"
    psaps.write_text(at_lab(lab, psaps.read_text()))
    return (at_lab(lab, text).replace("/etc/kamailio", str(files)).replace(
        "/var/lib/kamailio/emergency", str(lab.subdirectory("state"))))


def at_lab(lab, text):
    return SERVER.sub(lambda found: f"{found[1]}{lab.address()}", text)


def start(lab, text):
    members = lab.subdirectory("dispatcher") / "list"
    members.write_text(f"1 {lab.address().uri()}\n")
    modules = "".join(f'loadmodule "{name}.so"\n' for name in MODULES.split())
    server = lab.kamailio(
        f"{modules}{text}request_route {{ exit; }}", tcp=True, shm_mb=64,
        modparams={"usrloc": {"preload": "sos_location"},
                   "dispatcher": {"list_file": members, "flags": 2}})
    assert not re.search("ERROR|alarm", server.log)
    return server


@pytest.fixture(scope="module")
def server(shared_lab):
    """Has every parameter but db_url, which excludes data_dir."""
    return start(shared_lab, localised(shared_lab, "".join(
        text for name, text in PARAMETERS.items() if name != "db_url")))


def test_parameters(server):
    assert server.rpc("emergency_ims.status")["origin"] == "data_dir"


def test_db_url(lab):
    """On SQLite; test/sources has the database servers."""
    with Sqlite(lab.address()) as database:
        database.fill(TOP / "examples/tables")
        text = re.sub(r'postgres://\w+:\w+@[\w.]+/\w+', database.url,
                      PARAMETERS["db_url"])
        server = start(lab, at_lab(lab, PARAMETERS["default_psap"]) + text)
        assert server.rpc("emergency_ims.status")["origin"] == "db_url"


@pytest.mark.parametrize("name, lines", examples("RPC").items(),
                         ids=list(examples("RPC")))
def test_rpc(server, shared_lab, name, lines):
    may_be_empty = name.endswith(("names", "subscribers", "subscriptions"))
    for line in lines.splitlines():
        program, *arguments = shlex.split(line)
        assert (program, arguments[0]) == ("kamcmd", name)
        printed = server.kamcmd(*arguments)
        assert printed.startswith("{") or (may_be_empty and not printed)
