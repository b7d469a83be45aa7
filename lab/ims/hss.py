# SPDX-License-Identifier: GPL-2.0-or-later
"""An HSS on Cx (3GPP TS 29.228 and 29.229), and its subscribers."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from ..network import Address
from . import milenage
from .diameter import SUCCESS, USER_NAME, Request, Server, avp, experimental

DOMAIN = "ims.example.com"
KEY, OP, AMF = "example-key-0123", "example-op-01234", "AM"

CX = 16777216
UAR, SAR, LIR, MAR = 300, 301, 302, 303
PUBLIC_IDENTITY, SERVER_NAME, USER_DATA, ITEM_COUNT = 601, 602, 606, 607
SCHEME, AUTHENTICATE, AUTHORIZATION, AUTH_ITEM = 608, 609, 610, 612
ITEM_NUMBER, ASSIGNMENT_TYPE, CIPHER_KEY, INTEGRITY_KEY = 613, 614, 625, 626
SUBSEQUENT_REGISTRATION, USER_UNKNOWN, NOT_REGISTERED = 2002, 5001, 5003
ASSIGNING = (1, 2, 3)  # registration, re-registration, unregistered user


@dataclass(frozen=True)
class Subscriber:
    name: str
    imsi: str
    number: str

    @property
    def private(self) -> str:
        return f"{self.imsi}@{DOMAIN}"

    @property
    def temporary(self) -> str:
        """What a USIM registers with. It is barred (23.003 13.4B)."""
        return f"sip:{self.private}"

    @property
    def sip(self) -> str:
        return f"sip:{self.name}@{DOMAIN}"

    @property
    def tel(self) -> str:
        return f"tel:{self.number}"

    @property
    def profile(self) -> str:
        identities = "".join(
            f"<PublicIdentity><BarringIndication>{barred}</BarringIndication>"
            f"<Identity>{uri}</Identity></PublicIdentity>" for uri, barred in
            ((self.temporary, 1), (self.sip, 0), (self.tel, 0)))
        return (f"<IMSSubscription><PrivateID>{self.private}</PrivateID>"
                f"<ServiceProfile>{identities}</ServiceProfile>"
                "</IMSSubscription>")


ALICE = Subscriber("alice", "001010000000100", "+15555550100")
BOB = Subscriber("bob", "001010000000101", "+15555550101")
SUBSCRIBERS = {uri: user for user in (ALICE, BOB)
               for uri in (user.temporary, user.sip, user.tel)}


class Hss(Server):
    """It locates a user only while an S-CSCF has said that it serves them."""

    def __init__(self, address: Address, scscf: str) -> None:
        super().__init__(f"hss.{DOMAIN}", address, CX, self._cx)
        self._scscf = avp(SERVER_NAME, scscf)
        self.served: set[Subscriber] = set()
        self._sequence = itertools.count(32, 32)

    def _cx(self, request: Request) -> Sequence[bytes]:
        user = SUBSCRIBERS.get(request.text(PUBLIC_IDENTITY))
        if not user:
            return [experimental(USER_UNKNOWN)]
        if request.command == UAR:
            return [experimental(SUBSEQUENT_REGISTRATION), self._scscf]
        if request.command == MAR:
            return self._challenge(user, request.text(PUBLIC_IDENTITY))
        if request.command == SAR:
            return self._assign(user, request.number(ASSIGNMENT_TYPE))
        if user in self.served:
            return [SUCCESS, self._scscf]
        return [experimental(NOT_REGISTERED)]

    def _challenge(self, user: Subscriber, identity: str) -> Sequence[bytes]:
        vector = milenage.vector(KEY.encode(), OP.encode(), AMF.encode(),
                                 next(self._sequence))
        return [SUCCESS, avp(USER_NAME, user.private),
                avp(PUBLIC_IDENTITY, identity), avp(ITEM_COUNT, 1),
                avp(AUTH_ITEM, avp(ITEM_NUMBER, 1),
                    avp(SCHEME, "Digest-AKAv1-MD5"),
                    avp(AUTHENTICATE, vector.challenge),
                    avp(AUTHORIZATION, vector.response),
                    avp(CIPHER_KEY, vector.cipher_key),
                    avp(INTEGRITY_KEY, vector.integrity_key))]

    def _assign(self, user: Subscriber, kind: int) -> Sequence[bytes]:
        if kind in ASSIGNING:
            self.served.add(user)
        else:
            self.served.discard(user)
        return [SUCCESS, avp(USER_NAME, user.private),
                avp(USER_DATA, user.profile)]
