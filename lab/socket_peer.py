# SPDX-License-Identifier: GPL-2.0-or-later
"""A peer on a plain socket, for bytes that SIPp cannot send or log.

It does nothing by itself: no retransmission, no automatic reply.

    invite = ue.send("INVITE", body, uri="urn:service:sos")
    psap.reply(psap.wait_for("INVITE"), 200)
    ok = ue.wait_for(200)
    ue.ack(ok)
    ue.send("BYE", dialog=ok)
"""

import contextlib
import itertools
import secrets
import select
import socket
import time
from collections.abc import Iterable

from .content import (CALLER, NO_BODY, Body, Part, assemble, default_body,
                      encode, status_line)
from .message import Message
from .network import Address
from .peer import Peer, Target
from .process import TIMEOUT, LabError

Origin = socket.socket | Address  # a connection, or a datagram's source


def _compose(start: str, defaults: Iterable[str], parts: Iterable[Part],
             body: Body = NO_BODY) -> bytes:
    lines, data = assemble(defaults, parts, body)
    if not any(line.lower().startswith("content-length") for line in lines):
        lines.append(f"Content-Length: {len(data)}")
    return encode("\r\n".join([start, *lines, "", ""])) + data


def _copy(message: Message, *names: str) -> list[str]:
    return [f"{name}: {value}" for name in names
            for value in message.lines(name)]


class SocketPeer(Peer):
    """Made by Lab.socket()."""

    def __init__(self, name: str, address: Address, transport: str,
                 to: Target | None) -> None:
        super().__init__(name, address, transport)
        self.to = to
        self._tag = f";tag={secrets.token_hex(4)}"
        self._cseqs = itertools.count(1)
        self._origins: dict[Message, Origin] = {}
        self._streams: dict[socket.socket, bytes] = {}
        self._connections: dict[Address, socket.socket] = {}
        if transport == "tcp":
            self._socket = address.bind(socket.SOCK_STREAM)
            self._socket.listen()
        else:
            self._socket = address.bind(socket.SOCK_DGRAM)
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF,
                                    4 << 20)

    def compose(self, method: str, *parts: Part, uri: str) -> bytes:
        """A request outside a dialog, to be damaged for send_raw()."""
        to = CALLER if method == "REGISTER" else uri
        return self._request(method, uri, next(self._cseqs), parts, [
            self._via(), f"From: <{CALLER}>{self._tag}", f"To: <{to}>",
            f"Call-ID: {secrets.token_hex(8)}@lab.example.com",
            f"Contact: <{self.uri}>"])

    def send(self, method: str, *parts: Part, uri: str | None = None,
             dialog: Message | None = None) -> Message:
        """Send a request to `uri`, or within a dialog.

        `dialog` is the message that this peer received and that made the
        dialog: the response for a caller, the INVITE for a callee.
        """
        if dialog is not None:
            return self._within(dialog, method, next(self._cseqs), parts, uri)
        if uri is None:
            raise ValueError("a request needs uri= or dialog=")
        return self.send_raw(self.compose(method, *parts, uri=uri))

    def send_raw(self, data: bytes) -> Message:
        """Send exactly these bytes."""
        if self.to is None:
            raise LabError(f"{self.name} was made without to=")
        return self._transmit(data, self.to.address)

    def reply(self, request: Message, status: int, *parts: Part) -> Message:
        to = request.header("To") or ""
        if status > 100 and ";tag=" not in to:
            to += self._tag
        lines = [*_copy(request, "Via", "Record-Route", "From"), f"To: {to}",
                 *_copy(request, "Call-ID", "CSeq")]
        if 100 < status < 300:
            lines.append(f"Contact: <{self.uri}>")
        data = _compose(status_line(status), lines, parts,
                        default_body(request.method, status))
        return self._transmit(data, self._origins[request])

    def ack(self, response: Message, *parts: Part) -> Message:
        """Acknowledge a final response, 2xx or not."""
        if response.status < 300:
            return self._within(response, "ACK", response.cseq, parts, None)
        invite = self.sent("INVITE", call_id=response.call_id)[-1]
        return self._same_transaction(invite, "ACK", response, parts)

    def cancel(self, invite: Message, *parts: Part) -> Message:
        return self._same_transaction(invite, "CANCEL", invite, parts)

    def stop(self) -> None:
        for sock in (self._socket, *self._streams):
            sock.close()

    def _via(self) -> str:
        return (f"Via: SIP/2.0/{self.transport.upper()} {self.address}"
                f";branch=z9hG4bK{secrets.token_hex(8)}")

    @staticmethod
    def _request(method: str, uri: str, cseq: int, parts: Iterable[Part],
                 lines: list[str]) -> bytes:
        return _compose(f"{method} {uri} SIP/2.0",
                        [*lines, f"CSeq: {cseq} {method}", "Max-Forwards: 70"],
                        parts, default_body(method))

    def _same_transaction(self, invite: Message, method: str, to: Message,
                          parts: Iterable[Part]) -> Message:
        lines = _copy(invite, "Via", "Route", "From", "Call-ID")
        return self._transmit(
            self._request(method, invite.uri, invite.cseq, parts,
                          lines + _copy(to, "To")), self._origins[invite])

    def _within(self, dialog: Message, method: str, cseq: int,
                parts: Iterable[Part], uri: str | None) -> Message:
        routes = dialog.values("Record-Route")
        if dialog.status:
            routes.reverse()
            parties = _copy(dialog, "From", "To")
        else:
            parties = [f"From: {dialog.header('To')}{self._tag}",
                       f"To: {dialog.header('From')}"]
        lines = [self._via(), *(f"Route: {route}" for route in routes),
                 *parties, *_copy(dialog, "Call-ID"), f"Contact: <{self.uri}>"]
        data = self._request(method, uri or dialog.uris("Contact")[0], cseq,
                             parts, lines)
        return self._transmit(data, self._origins[dialog])

    def _transmit(self, data: bytes, where: Origin) -> Message:
        if isinstance(where, socket.socket):
            where.sendall(data)
        elif self.transport == "tcp":
            self._connect(where).sendall(data)
        else:
            self._socket.sendto(data, (where.host, where.port))
        return self._note(data, where, outgoing=True)

    def _connect(self, address: Address) -> socket.socket:
        if self._connections.get(address) not in self._streams:
            connection = socket.create_connection(
                (address.host, address.port), TIMEOUT, (self.address.host, 0))
            self._connections[address] = connection
            self._streams[connection] = b""
        return self._connections[address]

    def _note(self, data: bytes, origin: Origin,
              outgoing: bool = False) -> Message:
        message = self._record(Message(data, time.time(), outgoing))
        self._origins[message] = origin
        return message

    def _collect(self) -> None:
        while self._socket.fileno() >= 0:
            ready = select.select([self._socket, *self._streams], [], [], 0)[0]
            if not ready:
                return
            if ready[0] is not self._socket:
                self._read_stream(ready[0])
            elif self.transport == "tcp":
                self._streams[self._socket.accept()[0]] = b""
            else:
                data, source = self._socket.recvfrom(65535)
                self._note(data, Address(*source[:2]))

    def _read_stream(self, connection: socket.socket) -> None:
        data, more = self._streams.pop(connection), b""
        with contextlib.suppress(ConnectionError):
            more = connection.recv(65535)
        if not more:
            connection.close()
            return
        data += more
        while b"\r\n\r\n" in (data := data.lstrip(b"\r\n")):
            length = int(Message(data).header("Content-Length") or 0)
            end = data.index(b"\r\n\r\n") + 4 + length
            if end > len(data):
                break
            self._note(data[:end], connection)
            data = data[end:]
        self._streams[connection] = data
