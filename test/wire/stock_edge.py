# SPDX-License-Identifier: GPL-2.0-or-later
"""Kamailio's own P-CSCF script, with cfg/ims/pcscf.cfg and no other role."""

import re
import subprocess

from edge import Edge

from lab import TOP, namespace
from lab.ims import stock
from lab.kamailio import PROGRAM
from lab.process import find_program

CLIENT_PORT, SERVER_PORT = 5100, 6100  # the P-CSCF's protected ones


def build_stand_in(lab):
    about = subprocess.run([find_program(PROGRAM), "-v"], check=True,
                           capture_output=True, text=True).stdout
    version = re.search(r"version: (.*\))", about)[1]
    module = lab.directory / "ims_ipsec_pcscf.so"
    subprocess.run([
        "cc", "-shared", "-fPIC", f'-DSERVER_VERSION="{version}"',
        '-DSERVER_FLAGS="%s"' % re.search(r"flags: (.*)", about)[1], "-o",
        module, TOP / "test/wire/stand_in/ims_ipsec_pcscf.c"], check=True)
    return module


def with_stand_in(lab):
    registrar = 'loadmodule "ims_registrar_pcscf"'
    return {registrar: f'loadmodule "{build_stand_in(lab)}"\n{registrar}'}


def with_ipsec(address):
    assert namespace.is_inside()
    return {"WITH_IPSEC": True, "WITH_TCP": True,
            "IPSEC_LISTEN_ADDR": address.host,
            "IPSEC_CLIENT_PORT": CLIENT_PORT, "IPSEC_SERVER_PORT": SERVER_PORT}


class StockEdge(Edge):
    """With `ipsec`, in a namespace, it has the real ims_ipsec_pcscf."""

    def __init__(self, lab, ecscf_uri=None, ipsec=False, **settings):
        self.lab, address = lab, lab.address()
        self.ecscfs = [lab.socket(name=f"ecscf{i}") for i in range(2)]
        self.ecscf, self.scscf = self.ecscfs[0], lab.socket(name="scscf")
        files = lab.subdirectory("etc")
        (files / "dispatcher.list").write_text(f"1 {self.scscf.uri}\n")
        self.pcscf = lab.kamailio(
            stock.script("pcscf", files), at=address, log_level=1, tcp=ipsec,
            defines={
                "WITH_ANTIFLOOD": True, "DEFAULT_PSAP": lab.address().uri(),
                "ECSCF_URI": ecscf_uri or ",".join(e.uri for e in self.ecscfs),
                **(with_ipsec(address) if ipsec else {})},
            replace={"term@HOSTNAME": f"term@{address}",
                     **({} if ipsec else with_stand_in(lab))}, **settings)
        self.scscf.to = self.pcscf
        # At an orderly end, a transaction calls ims_dialog after that is gone.
        self.pcscf.stop = self.pcscf.kill

    def ask(self, ue, *parts, **options):
        return super().ask(ue, *parts, "Expires: 600",
                           f"Route: <{self.scscf.uri};lr>", **options)
