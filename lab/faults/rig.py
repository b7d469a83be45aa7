# SPDX-License-Identifier: GPL-2.0-or-later
"""The shipped scripts from handset to PSAP, with their timers as they are."""

import time
from collections.abc import Sequence
from typing import Any

from .. import (FINAL, NORTH, SOS, Address, Kamailio, Lab, LabError, Peer,
                flows, located, pidf, rectangle, wait_until)
from ..dns import NameServer
from ..scenario import Flow

PATIENCE = 60.0  # seconds
IMEI = "urn:gsma:imei:90420156-025763-0"


class Rig:
    """A P-CSCF, an E-CSCF, the caller's own PSAP and the default one.

    Each next hop has a name. A fault sets itself up, then calls start().
    """

    ecscf: Kamailio
    pcscf: Kamailio

    def __init__(self, lab: Lab, dns: NameServer) -> None:
        self.lab, self.dns = lab, dns
        self.tables = lab.tables()
        self.own_at = lab.address()
        self.state = lab.subdirectory("state")
        dns.fault = None

    def named(self, name: str, *addresses: Address) -> str:
        self.dns.srv(f"_sip._udp.{name}.example.org", *addresses)
        return f"sip:{name}@{name}.example.org"

    def start(self, own: Flow | None = None, default: Flow | None = None,
              own_hosts_before: Sequence[Address] = (),
              ecscfs_before: Sequence[Peer] = (),
              defines: dict[str, object] | None = None,
              **settings: Any) -> None:
        """`defines` and `settings` are the E-CSCF's."""
        lab = self.lab
        lab.psap(own, at=self.own_at, record=False)
        self.tables.add("psaps.csv", {"id": "own", "uri": self.named(
            "own", *own_hosts_before, self.own_at)})
        self.tables.add("areas.geojson", rectangle(11, 20, 12, 21, psap="own"))
        self.ecscf = lab.ecscf(
            self.tables, self.named("default", lab.psap(default).address),
            defines={"STATE_DIR": self.state, **(defines or {})},
            tcp=True, shm_mb=64, **settings)
        ecscfs = [*(peer.uri for peer in ecscfs_before),
                  self.named("ecscf", self.ecscf.address)]
        self.pcscf = lab.kamailio(name="pcscf", tcp=True, shm_mb=64, defines={
            "WITH_PCSCF": True, "ECSCF_URI": ",".join(ecscfs)})
        self.wait_for_dns("ok")

    def wait_for_dns(self, state: str) -> None:
        wait_until(lambda: all(
            name["dns"] == state and name["addresses"]
            for server in (self.ecscf, self.pcscf)
            for name in server.rpc("emergency_ims.names")),
            f"a DNS that is {state}", PATIENCE)

    def seconds_until(self, status: int = 180, count: int = 1) -> float:
        """Places a call, and times the caller's `count`th such response."""
        handset = self.lab.socket(to=self.pcscf, name="handset")
        invite = handset.send(
            "INVITE", f'Contact: <{handset.uri}>;+sip.instance="<{IMEI}>"',
            located(pidf.point(*NORTH)), uri=SOS)
        while len(found := handset.received(status)) < count:
            if handset.received(FINAL) and not handset.received(status):
                raise LabError(f"the caller got {handset.final.status}")
            if time.time() - invite.time > PATIENCE:
                raise LabError(f"the caller got no {status}")
            time.sleep(0.002)
        return found[count - 1].time - invite.time

    def silent(self) -> Peer:
        return self.lab.psap(flows.silent())
