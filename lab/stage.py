# SPDX-License-Identifier: GPL-2.0-or-later
"""The demo's network: each role of the example, on the sample data."""

import csv
import shutil
from pathlib import Path

from . import flows
from .content import Part
from .kamailio import TOP
from .laboratory import Lab
from .message import Message
from .peer import FINAL, Peer
from .process import LabError
from .tables import Tables

DOMAIN = "ims.example.com"
PSAP_DOMAIN = "psap.example.org"
USER = "bob"  # bars incoming calls, which must not stop a callback
IDENTITY = f"sip:{USER}@{DOMAIN}"
FROM = f"From: <{IDENTITY}>"


class Stage:
    """A handset, a P-CSCF, an E-CSCF, an S-CSCF, and a SIPp at each PSAP.

    The script and the sample data are those of the tree at `top`.
    """

    def __init__(self, lab: Lab, top: Path = TOP) -> None:
        self.lab = lab
        script = top / "kamailio-example.cfg"
        self.handset = lab.address()
        self.gateway = lab.address()  # where the PSAPs' own calls come from
        self.psaps: dict[str, Peer] = {"default": lab.psap(name="default")}
        tables = self._start_psaps(top / "examples" / "tables")
        self.ecscf = lab.ecscf(tables, self.psaps["default"], script)
        common = {"DATA_DIR": tables, "ECSCF_URI": self.ecscf.uri,
                  "DEFAULT_PSAP": self.psaps["default"].uri}
        subscribers = shutil.copytree(
            top / "examples" / "subscribers", lab.directory / "subscribers",
            copy_function=shutil.copyfile)
        edge = lab.address()
        self.scscf = lab.kamailio(script, name="scscf", defines={
            "WITH_SCSCF": True, **common,
            "SUBSCRIBERS_DB": f"text://{subscribers}",
            "TRUSTED_HOPS": f"{edge.host}/32",
            "CALLBACK_SOURCES": self.gateway.host,
            "CALLBACK_PSAPS": f"sip:{PSAP_DOMAIN}"})
        self.pcscf = lab.kamailio(script, name="pcscf", at=edge, defines={
            "WITH_PCSCF": True, **common, "SCSCF_URI": self.scscf.uri})

    def _start_psaps(self, samples: Path) -> Tables:
        """The sample tables, with each PSAP moved to a free address."""
        tables = self.lab.tables()
        shutil.copytree(samples, tables, dirs_exist_ok=True,
                        copy_function=shutil.copyfile)
        listing = (samples / "psaps.csv").read_text("utf-8")
        for row in csv.DictReader(listing.splitlines()):
            psap = self.psaps[row["id"]] = self.lab.psap(name=row["id"])
            tables.add("psaps.csv", {**row, "uri": psap.uri})
        return tables

    def register(self) -> Message:
        """The 200 to the handset's normal registration."""
        flow = flows.register(f"sip:{DOMAIN}", FROM, f"To: <{IDENTITY}>",
                              credentials=(USER, f"example-{USER}"))
        handset = self.lab.sipp(flow, to=self.pcscf, at=self.handset).wait()
        final = handset.received(FINAL)[-1]
        if final.status != 200:
            raise LabError(f"the handset's REGISTER got {final.start_line}")
        return final

    def dial(self, uri: str, *parts: Part) -> Peer:
        """The handset, after this call."""
        return self.lab.call(self.pcscf, uri, FROM, *parts, at=self.handset)

    def call_back(self, psap: str, uri: str) -> tuple[Peer, Peer]:
        """The PSAP and the handset, after the one has called the other."""
        identity = f"<sip:{psap}@{PSAP_DOMAIN}>"
        handset = self.lab.sipp(flows.answer(), at=self.handset)
        caller = self.lab.call(
            self.scscf, uri, f"From: {identity}", "Priority: psap-callback",
            f"P-Asserted-Identity: {identity}", at=self.gateway)
        handset.stop()
        return caller, handset
