# SPDX-License-Identifier: GPL-2.0-or-later
"""Enough of a Diameter server (RFC 6733) for Kamailio's cdp to talk to."""

import contextlib
import socket
import struct
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ..network import Address

VENDOR_3GPP = 10415
CAPABILITIES, WATCHDOG, DISCONNECT = 257, 280, 282
USER_NAME, HOST_IP_ADDRESS, AUTH_APPLICATION = 1, 257, 258
VENDOR_APPLICATION, SESSION_ID, ORIGIN_HOST = 260, 263, 264
VENDOR_ID, RESULT_CODE, PRODUCT_NAME = 266, 268, 269
ORIGIN_REALM, EXPERIMENTAL_RESULT, EXPERIMENTAL_CODE = 296, 297, 298
FIRST_3GPP_AVP = 500
IS_REQUEST, HAS_VENDOR, MANDATORY = 0x80, 0x80, 0x40
HEADER = 20


def avp(code: int, *values: bytes | str | int) -> bytes:
    """One attribute; several values make a group."""
    data = b"".join(
        value.to_bytes(4, "big") if isinstance(value, int)
        else value.encode() if isinstance(value, str) else value
        for value in values)
    flags = MANDATORY
    if code >= FIRST_3GPP_AVP:
        flags, data = flags | HAS_VENDOR, struct.pack("!I", VENDOR_3GPP) + data
    return (struct.pack("!II", code, flags << 24 | 8 + len(data)) + data
            + bytes(-len(data) % 4))


SUCCESS = avp(RESULT_CODE, 2001)


def experimental(code: int) -> bytes:
    return avp(EXPERIMENTAL_RESULT, avp(VENDOR_ID, VENDOR_3GPP),
               avp(EXPERIMENTAL_CODE, code))


def _attributes(data: bytes) -> Iterator[tuple[int, bytes]]:
    while data:
        code, length = struct.unpack_from("!II", data)
        start = 12 if length >> 24 & HAS_VENDOR else 8
        length &= 0xFFFFFF
        yield code, data[start:length]
        data = data[length + -length % 4:]


@dataclass(frozen=True)
class Request:
    command: int
    attributes: dict[int, bytes]

    def text(self, code: int) -> str:
        return self.attributes.get(code, b"").decode()

    def number(self, code: int) -> int:
        return int.from_bytes(self.attributes.get(code, b""), "big")


class Server:
    """Answers one application's requests, unless it is `silent`."""

    def __init__(self, name: str, address: Address, application: int,
                 answer: Callable[[Request], Sequence[bytes]]) -> None:
        self.name, self.address = name, address
        self.application = application
        self.silent = False
        self.requests: list[Request] = []
        self._answer = answer
        self._listener = address.bind(socket.SOCK_STREAM)
        self._listener.listen()
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        while True:
            threading.Thread(target=self._serve, daemon=True,
                             args=(self._listener.accept()[0],)).start()

    def _serve(self, peer: socket.socket) -> None:
        with (contextlib.suppress(ConnectionError), peer,
              peer.makefile("rb") as stream):
            while header := stream.read(HEADER):
                body = stream.read(int.from_bytes(header[1:4], "big") - HEADER)
                request = Request(int.from_bytes(header[5:8], "big"),
                                  dict(_attributes(body)))
                if header[4] & IS_REQUEST and (found := self._handle(request)):
                    peer.sendall(self._reply(header, request, found))

    def _handle(self, request: Request) -> Sequence[bytes]:
        if request.command in (WATCHDOG, DISCONNECT):
            return [SUCCESS]
        if request.command == CAPABILITIES:
            return self._capabilities()
        self.requests.append(request)
        return [] if self.silent else self._answer(request)

    def _capabilities(self) -> Sequence[bytes]:
        vendor = avp(VENDOR_ID, VENDOR_3GPP)
        application = avp(AUTH_APPLICATION, self.application)
        return [SUCCESS, vendor, avp(PRODUCT_NAME, "lab"), application,
                avp(HOST_IP_ADDRESS, b"\0\1",
                    socket.inet_aton(self.address.host)),
                avp(VENDOR_APPLICATION, vendor, application)]

    def _reply(self, header: bytes, request: Request,
               attributes: Sequence[bytes]) -> bytes:
        session = request.text(SESSION_ID)
        body = b"".join([
            avp(SESSION_ID, session) if session else b"",
            avp(ORIGIN_HOST, self.name),
            avp(ORIGIN_REALM, self.name.partition(".")[2]), *attributes])
        return (struct.pack("!IB", 1 << 24 | HEADER + len(body),
                            header[4] & ~IS_REQUEST) + header[5:] + body)
