# SPDX-License-Identifier: GPL-2.0-or-later
"""A caller from outside the core, such as a PSAP's gateway."""

import re

from ..laboratory import Lab
from ..message import Message
from ..network import Address
from ..peer import Target
from ..socket_peer import Origin, SocketPeer

PSAP_DOMAIN = "psap.example.org"
CALL_TAKER = f"sip:desk@{PSAP_DOMAIN}"


class Gateway(SocketPeer):
    """It follows Route, because an I-CSCF does not stay in a dialog."""

    def __init__(self, lab: Lab, to: Target | None = None) -> None:
        super().__init__("gateway", lab.address(), "udp", to)
        lab.adopt(self)

    def call_back(self, uri: str) -> Message:
        """A PSAP's INVITE, as it was sent."""
        return self.send(
            "INVITE", f"From: <{CALL_TAKER}>;tag=1", "Priority: psap-callback",
            f"P-Asserted-Identity: <{CALL_TAKER}>", uri=uri)

    def _transmit(self, data: bytes, where: Origin) -> Message:
        route = Message(data).header("Route") or ""
        if hop := re.search(r"@([\d.]+):(\d+)", route):
            where = Address(hop[1], int(hop[2]))
        return super()._transmit(data, where)
