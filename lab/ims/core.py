# SPDX-License-Identifier: GPL-2.0-or-later
"""A whole IMS core.

    handset - P-CSCF - I-CSCF - S-CSCF     I-CSCF and S-CSCF - HSS
                 +---- E-CSCF - PSAPs      P-CSCF - PCRF
    gateway - I-CSCF                       (the way of a callback)
"""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..kamailio import Kamailio
from ..laboratory import Lab
from ..network import Address
from ..process import wait_until
from ..world import World
from . import stock
from .diameter import Request, Server, experimental
from .gateway import PSAP_DOMAIN, Gateway
from .hss import DOMAIN, Hss

RX, NOT_AUTHORIZED = 16777236, 5063

DIAMETER = """<DiameterPeer FQDN="{role}.{realm}" Realm="{realm}"
    Vendor_Id="10415" Product_Name="lab" AcceptUnknownPeers="0"
    DropUnknownOnDisconnect="1" Tc="30" Workers="1" QueueLength="8"
    TransactionTimeout="10" SessionsHashSize="16"
    DefaultAuthSessionTimeout="3600" MaxAuthSessionTimeout="3600">
  <Peer FQDN="{peer.name}" Realm="{realm}" port="{peer.address.port}"/>
  <Auth id="{peer.application}" vendor="10415"/>
  <Auth id="{peer.application}" vendor="0"/>
  <DefaultRoute FQDN="{peer.name}" metric="10"/>
</DiameterPeer>"""


def _refuse(_: Request) -> Sequence[bytes]:
    return [experimental(NOT_AUTHORIZED)]


def _remove_pipes(pids: Sequence[int]) -> None:
    """cdp makes them in /tmp, and leaves them there."""
    for pid in pids:
        for pipe in Path("/tmp").glob(f"cdp_send_{pid}_*"):
            pipe.unlink(missing_ok=True)


class Core:
    """`pcscf`, `icscf` and `scscf` are further defines for those scripts.

    With WITH_RX, the P-CSCF has a PCRF that refuses everything. `relay` is
    where an rtpengine takes commands.
    """

    def __init__(self, lab: Lab, relay: Address | None = None,
                 **defines: Mapping[str, object]) -> None:
        self.lab, self._defines = lab, defines
        # This fails outside a namespace, as it must: ims_ipsec_pcscf empties
        # the kernel's IPsec tables.
        self._dns = lab.dns()
        self._dns.ttl = 3600
        self._at = {role: lab.address()
                    for role in ("pcscf", "icscf", "scscf", "hss", "pcrf")}
        for role, address in self._at.items():
            self._dns.host(f"{role}.{DOMAIN}", address.host)
            self._dns.srv(f"_sip._udp.{role}.{DOMAIN}", address)
        self._dns.srv(f"_sip._udp.{DOMAIN}", self._at["icscf"])
        self.scscf_uri = f"sip:scscf.{DOMAIN}:{self._at['scscf'].port}"
        self.hss = Hss(self._at["hss"], self.scscf_uri)
        self.pcrf = Server(f"pcrf.{DOMAIN}", self._at["pcrf"], RX, _refuse)
        self.gateway = Gateway(lab)
        self.world = World(lab)
        self.scscf, self.icscf = self._start_scscf(), self._start_icscf()
        self.gateway.to = self.icscf
        self.ecscf = self.world.ecscf()
        self.pcscf = self._start_pcscf(relay)
        for server in self._diameter_clients():
            wait_until(lambda: "I_Open" in str(server.rpc("cdp.list_peers")),
                       f"Diameter at {server.name}")
            pids = [process["PID"] for process in server.rpc("core.psx")]
            lab._cleanup.callback(_remove_pipes, pids)

    def _diameter_clients(self) -> list[Kamailio]:
        with_rx = self._defines.get("pcscf", {}).get("WITH_RX")
        return [self.scscf, self.icscf, *([self.pcscf] if with_rx else [])]

    def _files(self, role: str, peer: Server) -> Path:
        files = self.lab.subdirectory(f"{role}-etc")
        (files / f"{role}.xml").write_text(
            DIAMETER.format(role=role, realm=DOMAIN, peer=peer))
        (files / "dispatcher.list").write_text("")
        return files

    def _start(self, role: str, files: Path, defines: Mapping[str, object],
               head: str = "", **settings: Any) -> Kamailio:
        alias = f"pcscf.{DOMAIN}" if role == "pcscf" else DOMAIN
        server = self.lab.kamailio(
            head + stock.script(role, files), name=role, at=self._at[role],
            defines={"DEFAULT_PSAP": self.world["default"].uri, **defines,
                     **self._defines.get(role, {})},
            shm_mb=64, log_level=1, append=f"alias={alias}", **settings)
        server.tolerated.append("Bye Bye from C Diameter Peer")
        return server

    def _home(self, role: str, sources: str) -> dict[str, object]:
        return {"NETWORKNAME": DOMAIN, "HOSTNAME": f"{role}.{DOMAIN}",
                "CALLBACK_SOURCES": sources,
                "CALLBACK_PSAPS": f"sip:{PSAP_DOMAIN}"}

    def _start_scscf(self) -> Kamailio:
        files = self._files("scscf", self.hss)
        shutil.copy(stock.STOCK / "scscf" / "CxDataType_Rel7.xsd", files)
        shutil.copytree("/usr/share/kamailio/dbtext/kamailio", files / "db")
        # One contact for each user, as docker_open5gs has it.
        limits = {"maxcontact": 1, "maxcontact_3gpp": 1}
        return self._start("scscf", files, {
            **self._home("scscf", self._at["icscf"].host),
            "URI": self.scscf_uri, "ENUM_SUFFIX": f"{DOMAIN}.",
            "DB_URL": f"text://{files}/db", "WITH_AUTH": True,
            "REG_AUTH_DEFAULT_ALG": "AKAv1-MD5", "CALLBACK_WINDOW": 1800},
            modparams={"ims_usrloc_scscf": limits})

    def _start_icscf(self) -> Kamailio:
        files = self._files("icscf", self.hss)
        for table, text in {
                "nds_trusted_domains": f"trusted_domain(string)\n{DOMAIN}",
                "s_cscf": "id(int) s_cscf_uri(string)\n1:"
                          + self.scscf_uri.replace(":", r"\:"),
                "s_cscf_capabilities": "id_s_cscf(int) capability(int)\n1:0",
        }.items():
            (files / table).write_text(text + "\n")
        return self._start("icscf", files, {
            **self._home("icscf", self.gateway.address.host),
            "DB_URL": f"text://{files}"})

    def _start_pcscf(self, relay: Address | None) -> Kamailio:
        address = self._at["pcscf"]
        head = (f'#!subst "/NETWORKNAME/{DOMAIN}/"\n'
                f'#!subst "/HOSTNAME/pcscf.{DOMAIN}/"\n')
        sets = [f"{number} == udp:{relay}" for number in (1, 2) if relay]
        return self._start("pcscf", self._files("pcscf", self.pcrf), {
            "WITH_IPSEC": True, "WITH_TCP": True, "WITH_ANTIFLOOD": True,
            "IPSEC_LISTEN_ADDR": address.host, "IPSEC_CLIENT_PORT": 5100,
            "IPSEC_SERVER_PORT": 6100, "ECSCF_URI": self.ecscf.uri,
            "DATA_DIR": self.world.tables, "FORCE_RTPRELAY": bool(relay)},
            head, tcp=True, modparams={"rtpengine": {"rtpengine_sock": sets}})
