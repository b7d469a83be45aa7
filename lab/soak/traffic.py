# SPDX-License-Identifier: GPL-2.0-or-later
"""The caller, the PSAPs and the LRF, on sockets in one loop.

Not SIPp: the verdict needs to know what a dead PSAP was sent.
"""

import contextlib
import re
import selectors
import socket
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

from .. import Address, Lab
from ..content import assemble, encode
from ..dns import NameServer

from .calls import KINDS, Call, Mood

PSAPS = ("north", "south", "fire", "backup", "default")
RESEND = 1.0  # seconds
GIVE_UP = 60.0
SLOW_RING = 3.5
STALL = 0.5  # a round trip; well under the shortest of the E-CSCF's time-outs

ECHOED = re.compile(rb"\n((?:Via|Record-Route|From|Call-ID|CSeq): .*)")
NUMBER = re.compile(rb"\nCall-ID: (\d+)")
METHOD = re.compile(rb"\nCSeq: \d+ (\w+)")
TO = re.compile(rb"\nTo: ([^\r]*)")
RECORD_ROUTE = re.compile(rb"\nRecord-Route: ([^\r]*)")


def _find(pattern: re.Pattern[bytes], message: bytes) -> str:
    match = pattern.search(message)
    return match[1].decode() if match else ""


def _dropped(addresses: list[Address]) -> int:
    """How many datagrams found the buffers of these sockets full."""
    keys = {f"{int.from_bytes(socket.inet_aton(at.host), sys.byteorder):08X}"
            f":{at.port:04X}" for at in addresses}
    rows = map(str.split, Path("/proc/net/udp").read_text().splitlines())
    return sum(int(row[-1]) for row in rows if row[1] in keys)


def _is_bye(what: str) -> bool:
    """A BYE is filed under its target."""
    return what.startswith("sip:")


@cache
def _content(kind: int) -> bytes:
    lines, body = assemble(["P-Asserted-Identity: <tel:+15555550100>"],
                           KINDS[kind].parts)
    lines += [f"Content-Length: {len(body)}", "", ""]
    return encode("\r\n".join(lines)) + body


class Traffic:
    """Call poll() all the time. `done` gets each call once it is over."""

    def __init__(self, lab: Lab, done: Callable[[Call], None]) -> None:
        self.at = {name: lab.address() for name in ("ue", "lrf", *PSAPS)}
        self.moods = dict.fromkeys(self.at, Mood.UP)
        self.calls: dict[int, Call] = {}
        self.ecscf = Address("", 0)
        self.last_stall = 0.0
        self.stays_on_the_line = False  # no caller sends BYE meanwhile
        self._names: dict[str, str] = {}
        # What slow PSAPs have yet to take, oldest first, and when.
        self._slow: dict[tuple[int, str], tuple[float, bytes]] = {}
        self._done = done
        self._pinged: float | None = None
        self._next_resend = 0.0
        self._drops = 0
        # For each call, what is sent until it is answered: who, when, what.
        self._open: dict[int, dict[str, tuple[str, float, bytes]]] = {}
        self._selector = selectors.DefaultSelector()
        self._sockets: dict[str, socket.socket] = {}
        for name, address in self.at.items():
            sock = self._sockets[name] = address.bind(socket.SOCK_DGRAM)
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
            self._selector.register(sock, selectors.EVENT_READ, name)

    def close(self) -> None:
        self._selector.close()
        for sock in self._sockets.values():
            sock.close()

    def uri(self, name: str) -> str:
        return self.at[name].uri(name)

    def give_name(self, dns: NameServer, name: str) -> None:
        dns.srv(f"_sip._udp.{name}.example.org", self.at[name])
        self._names[name] = f"sip:{name}@{name}.example.org"

    def listed(self, name: str) -> str:
        """The URI by which tables, settings and lookups know this server."""
        return self._names.get(name) or self.uri(name)

    @property
    def are_all_talking(self) -> bool:
        return not self._slow and all(
            call.status and all(map(_is_bye, self._open[number]))
            for number, call in self.calls.items())

    @property
    def caught_up(self) -> bool:
        """Whether the E-CSCF has read all that came before the last ping."""
        return self._pinged is None

    def ping(self) -> None:
        self._pinged = self._pinged or time.monotonic()
        self._send("ue", self._request(0, "OPTIONS", self.ecscf.uri()))

    def place(self, number: int, kind: int) -> None:
        call = self.calls[number] = Call(number, KINDS[kind], time.monotonic())
        self._open[number] = {}
        self._insist(call, "request", "ue", self._request(
            number, call.kind.method, call.kind.uri, content=_content(kind)))

    def poll(self) -> None:
        before = time.monotonic()
        for key, _ in self._selector.select(0.005):
            with contextlib.suppress(BlockingIOError):
                while True:
                    self._receive(key.data, self._sockets[key.data].recv(
                        65535, socket.MSG_DONTWAIT))
        self._note_delay(self._pinged or before)
        self._ring_slow_psaps(before)
        if before > self._next_resend:
            self._next_resend = before + RESEND / 4
            self._note_drops()
            self._resend(before)

    def _ring_slow_psaps(self, now: float) -> None:
        for (number, name), (due, request) in list(self._slow.items()):
            if due > now:
                return
            del self._slow[number, name]
            if call := self.calls.get(number):
                self._answer(name, call, request)
                self._end_if_over(call)

    def _note_drops(self) -> None:
        drops = _dropped([self.ecscf, *self.at.values()])
        if drops > self._drops:
            self._drops, self.last_stall = drops, time.monotonic()

    def _note_delay(self, since: float) -> None:
        if time.monotonic() - since > STALL:
            self.last_stall = time.monotonic()

    def _resend(self, now: float) -> None:
        self.ping()
        for call in list(self.calls.values()):
            for what, (who, when, data) in self._open[call.number].items():
                if now - when > RESEND and not (
                        self.stays_on_the_line and _is_bye(what)):
                    self._insist(call, what, who, data)
            if now - call.started > GIVE_UP:
                call.unfinished = True
                self._end(call)

    def _send(self, who: str, data: bytes) -> None:
        self._sockets[who].sendto(data, (self.ecscf.host, self.ecscf.port))

    def _insist(self, call: Call, what: str, who: str, data: bytes) -> None:
        self._open[call.number][what] = who, time.monotonic(), data
        self._send(who, data)

    def _end(self, call: Call) -> None:
        del self.calls[call.number], self._open[call.number]
        self._done(call)

    def _end_if_over(self, call: Call) -> None:
        if call.status and not self._open[call.number] and not any(
                (call.number, name) in self._slow for name in call.trail):
            self._end(call)

    def _receive(self, name: str, message: bytes) -> None:
        number = int(_find(NUMBER, message))
        call = self.calls.get(number)
        if number == 0:
            self._note_delay(self._pinged or time.monotonic())
            self._pinged = None
        elif call is None:
            self._as_bystander(name, message)
        elif name == "ue":
            self._as_caller(call, message)
        elif name == "lrf":
            self._as_lrf(call, message)
        else:
            self._as_psap(name, call, message)
        if call:
            self._end_if_over(call)

    def _request(self, number: int, method: str, uri: str, to: str = "",
                 route: str = "",
                 content: bytes = b"Content-Length: 0\r\n\r\n") -> bytes:
        """One with a route is in the dialog; others share one branch."""
        branch = f"{number}{method}{to.partition('tag=')[2]}"
        return encode(
            f"{method} {uri} SIP/2.0\r\nVia: SIP/2.0/UDP {self.at['ue']}"
            f";branch=z9hG4bK{branch if route else number}\r\n"
            f"Route: {route or f'<{self.ecscf.uri()};lr>'}\r\n"
            f"From: <sip:caller@example.com>;tag=1\r\n"
            f"To: {to or f'<{uri}>'}\r\nCall-ID: {number}\r\n"
            f"CSeq: {2 if method == 'BYE' else 1} {method}\r\n"
            f"Max-Forwards: 70\r\nContact: <{self.uri('ue')}>\r\n") + content

    def _as_caller(self, call: Call, reply: bytes) -> None:
        status, method = int(reply[8:11]), _find(METHOD, reply)
        to, waiting = _find(TO, reply), self._open[call.number]
        if method == "BYE":
            call.unfinished |= status != 200
            waiting.pop(self._target(to), None)
        elif method == "CANCEL":
            waiting.pop(method, None)
        else:
            if status >= 200 or method == "INVITE":
                waiting.pop("request", None)
            if status == 180 and call.kind.cancelled and not call.status:
                self._insist(call, "CANCEL", "ue", self._request(
                    call.number, "CANCEL", call.kind.uri))
            if status >= 200:
                call.status = call.status or status
                if method == "INVITE":
                    self._acknowledge(call, status, to, reply)

    def _target(self, to: str) -> str:
        """A PSAP's tag is its name."""
        return self.uri(to.partition("tag=")[2])

    def _acknowledge(self, call: Call, status: int, to: str,
                     reply: bytes) -> None:
        if status >= 300:
            self._send("ue",
                       self._request(call.number, "ACK", call.kind.uri, to))
            return
        dialog = self._target(to), to, _find(RECORD_ROUTE, reply)
        self._send("ue", self._request(call.number, "ACK", *dialog))
        # Sent once the ACK has arrived: dialog trips over both at once.
        self._open[call.number][dialog[0]] = (
            "ue", time.monotonic(), self._request(call.number, "BYE", *dialog))

    def _reply(self, name: str, request: bytes, status: int,
               contact: str = "") -> bytes:
        head = request[:request.index(b"\r\n\r\n") + 2]
        to = _find(TO, head)
        tag = "" if "tag=" in to else f";tag={name}"
        return b"\n".join([
            b"SIP/2.0 %d Status\r" % status, *ECHOED.findall(head),
            encode(f"To: {to}{tag}\r\nContent-Length: 0\r\n"
                   f"Contact: {contact or f'<{self.uri(name)}>'}\r\n\r\n")])

    def _as_bystander(self, name: str, message: bytes) -> None:
        """Leave no transaction of a call that is over to time out."""
        if name != "ue" and not message.startswith(b"ACK"):
            self._send(name, self._reply(name, message, 481))

    def _as_lrf(self, call: Call, request: bytes) -> None:
        """It knows every third caller, and leaves the rest to the E-CSCF."""
        mood = self.moods["lrf"]
        if request.startswith(b"ACK") or mood in (Mood.SILENT, Mood.SLOW):
            return
        if mood is Mood.REFUSING:
            reply = self._reply("lrf", request, 503)
        elif call.number % 3 or call.kind.psap == "default":
            reply = self._reply("lrf", request, 404)
        else:
            reply = self._reply("lrf", request, 302, (
                f"<{self.listed('backup')}>;q=0.5, "
                f"<{self.listed(call.kind.psap)}>"))
        self._send("lrf", reply)

    def _as_psap(self, name: str, call: Call, request: bytes) -> None:
        """A PSAP sees through the calls that it has taken."""
        if request.startswith((b"ACK", b"BYE")):
            self._open[call.number].pop(name, None)
            if request.startswith(b"BYE"):
                self._send(name, self._reply(name, request, 200))
            elif not self.stays_on_the_line and (
                    bye := self._open[call.number].get(self.uri(name))):
                self._send("ue", bye[2])
        elif request.startswith(b"CANCEL"):
            self._send(name, self._reply(name, request, 200))
            if self._slow.pop((call.number, name), 0) or call.kind.cancelled:
                invite = request.replace(b"1 CANCEL", b"1 INVITE")
                self._insist(call, name, name, self._reply(name, invite, 487))
        else:
            self._take(name, call, request)

    def _mood(self, name: str, call: Call) -> Mood:
        """The default refuses half of the calls that a slow PSAP has."""
        if (name == "default" and call.number % 2
                and Mood.SLOW in call.trail.values()):
            return Mood.REFUSING
        return self.moods[name]

    def _take(self, name: str, call: Call, request: bytes) -> None:
        is_new = name not in call.trail
        mood = call.trail.setdefault(name, self._mood(name, call))
        if mood is Mood.REFUSING:
            self._send(name, self._reply(name, request, 503))
        elif mood is Mood.SLOW and (is_new
                                    or (call.number, name) in self._slow):
            self._slow.setdefault((call.number, name),
                                  (time.monotonic() + SLOW_RING, request))
            self._send(name, self._reply(name, request, 100))
        elif mood is Mood.UP or (mood is Mood.SLOW
                                 and call.kind.method != "INVITE"):
            self._answer(name, call, request)

    def _answer(self, name: str, call: Call, request: bytes) -> None:
        if call.kind.method != "INVITE":
            self._send(name, self._reply(name, request, 200))
        elif call.kind.cancelled:
            self._insist(call, name, name, self._reply(name, request, 180))
        else:
            self._send(name, self._reply(name, request, 180))
            self._insist(call, name, name, self._reply(name, request, 200))
