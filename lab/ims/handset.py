# SPDX-License-Identifier: GPL-2.0-or-later
"""A handset of the core. SIPp does its AKA; a socket makes its calls."""

from ..content import Part
from ..flows import request
from ..message import Message
from ..network import Address
from ..peer import FINAL
from ..scenario import Pause, Receive, Send, keyword
from .core import Core
from .hss import ALICE, AMF, DOMAIN, KEY, OP, Subscriber

ATTEMPTS = 4
IMEI = '+sip.instance="<urn:gsma:imei:90420156-025763-0>"'


class Handset:
    """One address of it. A real one has another on its emergency bearer."""

    def __init__(self, core: Core, user: Subscriber = ALICE,
                 at: Address | None = None) -> None:
        self.core, self.user = core, user
        self.address = at or core.lab.address()
        self._listen()

    def _listen(self) -> None:
        self.socket = self.core.lab.socket(
            name=self.user.name, to=self.core.pcscf, at=self.address)

    def _registration(self, sos: bool, expires: int) -> list[str]:
        contact = self.address.uri(self.user.imsi) + (";sos" if sos else "")
        return [f"From: <{self.user.temporary}>;tag=1",
                f"To: <{self.user.temporary}>", "Supported: path",
                f"Contact: <{contact}>;{IMEI}", f"Expires: {expires}"]

    def _claim(self) -> str:
        return (f'Authorization: Digest username="{self.user.private}", '
                f'realm="{DOMAIN}", uri="sip:{DOMAIN}", nonce="", '
                'response="", algorithm=AKAv1-MD5')

    def register(self, sos: bool = False, expires: int = 600000) -> Message:
        """The final response, after a challenge and its answer.

        ims_auth stores a vector only after it has sent the challenge, and
        challenges again if the answer is quicker.
        """
        for _ in range(ATTEMPTS):
            if (final := self._authenticate(sos, expires)).status != 401:
                break
        return final

    def _authenticate(self, sos: bool, expires: int) -> Message:
        lines, uri = self._registration(sos, expires), f"sip:{DOMAIN}"
        answer = keyword(f"authentication username={self.user.private} "
                         f"aka_K={KEY} aka_OP={OP} aka_AMF={AMF}")
        self.socket.stop()
        sipp = self.core.lab.sipp(
            [Send("REGISTER", *lines, self._claim(), uri=uri), Receive(401),
             Pause(0.05), request("REGISTER", uri, *lines, answer)],
            name="usim", to=self.core.pcscf, at=self.address,
            options=["-auth_uri", DOMAIN]).wait()
        self._listen()
        return sipp.received(FINAL)[-1]

    def ask_to_register(self, sos: bool, expires: int = 600000) -> Message:
        """The response to the first REGISTER alone."""
        return self.final(self.socket.send(
            "REGISTER", *self._registration(sos, expires), self._claim(),
            uri=f"sip:{DOMAIN}"))

    def dial(self, uri: str, *parts: Part) -> Message:
        """The INVITE, as it was sent."""
        return self.socket.send("INVITE", f"From: <{self.user.sip}>;tag=1",
                                *parts, uri=uri)

    def final(self, sent: Message) -> Message:
        return self.socket.wait_for(FINAL, sent.method, call_id=sent.call_id)

    def rings(self, sent: Message) -> Message:
        """Somebody's INVITE, as it arrives here."""
        return self.socket.wait_for("INVITE", call_id=sent.call_id)
