# SPDX-License-Identifier: GPL-2.0-or-later
"""What SIPp peers and socket peers have in common: a record of messages."""

import time
from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Protocol

from .message import Message
from .network import Address
from .process import TIMEOUT, LabError, wait_until

# A method, a status, several statuses, or None for any message.
Kind = str | int | Collection[int] | None

FINAL = range(200, 700)


class Target(Protocol):
    """Something to send to: a Kamailio or another peer."""

    @property
    def address(self) -> Address: ...


def _is_kind(message: Message, kind: Kind) -> bool:
    if isinstance(kind, str):
        return not message.status and message.method == kind
    if isinstance(kind, int):
        return message.status == kind
    return kind is None or message.status in kind


class Peer(ABC):
    """One end of a call."""

    def __init__(self, name: str, address: Address, transport: str) -> None:
        self.name = name
        self.address = address
        self.transport = transport
        self.uri = address.uri(name, transport)
        self._transcript: list[Message] = []
        self._distinct: dict[tuple[bool, bytes], Message] = {}
        self._taken: set[Message] = set()

    @abstractmethod
    def _collect(self) -> None:
        """Pass the messages that are new to _record()."""

    @abstractmethod
    def stop(self) -> None:
        """Go away and free the address. The messages stay readable."""

    def _record(self, message: Message) -> Message:
        self._transcript.append(message)
        self._distinct.setdefault((message.outgoing, message.raw), message)
        return message

    @property
    def transcript(self) -> list[Message]:
        """Everything sent and received so far, retransmissions too."""
        self._collect()
        return list(self._transcript)

    def forget(self) -> None:
        """Drop the record so far, which every search reads through."""
        self._transcript.clear()
        self._distinct.clear()

    def _select(self, outgoing: bool, kind: Kind, method: str | None,
                call_id: str | None) -> list[Message]:
        self._collect()
        return [message for message in self._distinct.values()
                if message.outgoing == outgoing
                and (call_id is None or call_id == message.call_id)
                and (method is None or method == message.method)
                and _is_kind(message, kind)]

    def received(self, kind: Kind = None, method: str | None = None, *,
                 call_id: str | None = None) -> list[Message]:
        """What has arrived so far, without retransmissions.

        received("INVITE"), received(200, "BYE"), received(FINAL), ...
        """
        return self._select(False, kind, method, call_id)

    def sent(self, kind: Kind = None, method: str | None = None, *,
             call_id: str | None = None) -> list[Message]:
        """Like received(), for what this peer sent."""
        return self._select(True, kind, method, call_id)

    def wait_for(self, kind: Kind = None, method: str | None = None, *,
                 call_id: str | None = None,
                 timeout: float = TIMEOUT) -> Message:
        """The first such message that no wait_for() has returned yet."""
        def fresh() -> Message | None:
            found = self.received(kind, method, call_id=call_id)
            return next((m for m in found if m not in self._taken), None)

        what = f"{kind or 'a message'} at {self.name}"
        message = wait_until(fresh, what, timeout)
        self._taken.add(message)
        return message

    def assert_nothing(self, kind: Kind = None, *, call_id: str | None = None,
                       within: float = 0.1) -> None:
        """Fail if such a message has come, or comes `within` seconds.

        Call it after the event that settles the matter, such as the
        caller's final response.
        """
        time.sleep(within)
        if found := self.received(kind, call_id=call_id):
            raise LabError(f"{self.name} received {found}")

    @property
    def request(self) -> Message:
        """The first request that this peer sent."""
        return wait_until(lambda: self.sent(), f"{self.name} to send")[0]

    @property
    def call_id(self) -> str:
        """The Call-ID of `request`."""
        return self.request.call_id

    @property
    def final(self) -> Message:
        """The final response to `request`; waits for it."""
        request = self.request
        return wait_until(
            lambda: self.received(FINAL, request.method,
                                  call_id=request.call_id),
            f"a final response at {self.name}")[0]

    def report(self, most: int = 20) -> str:
        """The last messages, for a person who looks into a failure."""
        return "\n".join(
            f"--- {self.name} at {self.address} "
            f"{'sent' if message.outgoing else 'received'} "
            f"({message.time % 1000:.3f})\n"
            + message.text[:3000].replace("\r\n", "\n")
            for message in self.transcript[-most:])
