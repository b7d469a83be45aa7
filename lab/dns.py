# SPDX-License-Identifier: GPL-2.0-or-later
"""A name server that can be made to fail. It runs only in a namespace."""

import socket
import struct
import threading

from . import namespace
from .network import Address
from .process import LabError

A, AAAA, SRV, NAPTR = 1, 28, 33, 35
SILENT, SERVFAIL, NXDOMAIN, REFUSED = -1, 2, 3, 5
MAX_DATAGRAM = 512


def _name(text: str) -> bytes:
    return b"".join(map(_text, [*text.split("."), ""]))


def _text(text: str) -> bytes:
    return bytes([len(text)]) + text.encode()


def _question(query: bytes) -> tuple[str, int, bytes]:
    labels, at = [], 12
    while query[at]:
        labels.append(query[at + 1:at + 1 + query[at]].decode())
        at += 1 + query[at]
    kind = int.from_bytes(query[at + 1:at + 3], "big")
    return ".".join(labels).lower(), kind, query[12:at + 5]


def _truncated(query: bytes) -> bytes:
    """Tells the client to ask again over TCP (RFC 1035 4.2.1)."""
    return (query[:2] + struct.pack("!5H", 0x8780, 1, 0, 0, 0)
            + _question(query)[2])


class NameServer:
    """Made by Lab.dns(). Each method replaces the records of that name."""

    def __init__(self) -> None:
        if not namespace.is_inside():
            raise LabError("a name server needs namespace.enter() first")
        self.ttl = 1
        self.fault: int | None = None  # SILENT or a response code, for all
        # The same, for a name or for one type of its records.
        self.faults: dict[str | tuple[str, int], int] = {}
        self.delay = 0.0  # seconds
        self.asked: list[tuple[str, int]] = []
        self._records: dict[tuple[str, int], list[bytes]] = {}
        self._socket = Address(namespace.NAME_SERVER, 53).bind(
            socket.SOCK_DGRAM)
        self._listener = Address(namespace.NAME_SERVER, 53).bind(
            socket.SOCK_STREAM)
        self._listener.listen()
        threading.Thread(target=self._serve, daemon=True).start()
        threading.Thread(target=self._accept, daemon=True).start()

    def host(self, name: str, *addresses: str) -> None:
        for kind, family in ((A, socket.AF_INET), (AAAA, socket.AF_INET6)):
            self._records[name, kind] = [
                socket.inet_pton(family, address) for address in addresses
                if (":" in address) == (kind == AAAA)]

    def srv(self, name: str, *addresses: Address) -> None:
        """A host of its own for each address, in the order of priority."""
        hosts = [f"h{at.port}.{name.split('.', 2)[2]}" for at in addresses]
        for host, at in zip(hosts, addresses):
            self.host(host, at.host)
        self._records[name, SRV] = [
            struct.pack("!HHH", priority, 0, at.port) + _name(host)
            for priority, (host, at) in enumerate(zip(hosts, addresses))][::-1]

    def naptr(self, name: str, *services: tuple[str, str]) -> None:
        """Each as ("SIP+D2T", its SRV name), in the order of preference."""
        self._records[name, NAPTR] = [
            struct.pack("!HH", order, 0) + _text("s") + _text(service)
            + _text("") + _name(target)
            for order, (service, target) in enumerate(services)][::-1]

    def close(self) -> None:
        self._socket.close()
        self._listener.close()

    def _answer(self, query: bytes) -> bytes | None:
        name, kind, question = _question(query)
        self.asked.append((name, kind))
        code = (self.fault or self.faults.get(name)
                or self.faults.get((name, kind)) or 0)
        if code == SILENT:
            return None
        if not code and all(name != known for known, _ in list(self._records)):
            code = NXDOMAIN
        found = [] if code else self._records.get((name, kind), [])
        return b"".join([
            query[:2], struct.pack("!5H", 0x8580 | code, 1, len(found), 0, 0),
            question,
            *(struct.pack("!HHHIH", 0xC00C, kind, 1, self.ttl, len(data))
              + data for data in found)])

    def _serve(self) -> None:
        while self._socket.fileno() >= 0:
            query, client = self._socket.recvfrom(4096)
            answer = self._answer(query)
            if answer and len(answer) > MAX_DATAGRAM:
                answer = _truncated(query)
            if answer and self.delay:
                threading.Timer(self.delay, self._send,
                                (answer, client)).start()
            elif answer:
                self._send(answer, client)

    def _accept(self) -> None:
        while self._listener.fileno() >= 0:
            threading.Thread(target=self._serve_stream, daemon=True,
                             args=(self._listener.accept()[0],)).start()

    def _serve_stream(self, client: socket.socket) -> None:
        with client, client.makefile("rb") as queries:
            while size := int.from_bytes(queries.read(2), "big"):
                if answer := self._answer(queries.read(size)):
                    client.sendall(len(answer).to_bytes(2, "big") + answer)

    def _send(self, answer: bytes, client: tuple[str, int]) -> None:
        if self._socket.fileno() >= 0:
            self._socket.sendto(answer, client)
