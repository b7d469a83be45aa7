# SPDX-License-Identifier: GPL-2.0-or-later
"""The Lab: it starts everything, and ends everything that it started."""

import contextlib
import itertools
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import TracebackType
from typing import Any

from . import flows
from .content import Part
from .dns import NameServer
from .http_server import Answer, Handler, HttpServer
from .kamailio import EXAMPLE, Kamailio, Settings, StartupError
from .network import Address, Network
from .peer import Peer, Target
from .process import LabError
from .scenario import Flow
from .sipp import Sipp
from .socket_peer import SocketPeer
from .tables import Tables


class Lab:
    """A temporary directory, private addresses and the processes on them.

    As a context manager it prints report() when its block fails.
    """

    def __init__(self) -> None:
        self._cleanup = contextlib.ExitStack()
        # Short, because a Unix socket's path has at most 107 bytes.
        self.directory = Path(tempfile.mkdtemp(prefix="lab-"))
        self._cleanup.callback(shutil.rmtree, self.directory, True)
        self._network = Network()
        self._cleanup.callback(self._network.close)
        self._serials = itertools.count(1)
        self._servers: list[Kamailio] = []
        self._peers: list[Peer] = []

    def __enter__(self) -> "Lab":
        return self

    def __exit__(self, kind: type[BaseException] | None,
                 error: BaseException | None,
                 traceback: TracebackType | None) -> None:
        try:
            if isinstance(error, Exception):
                print(self.report(), file=sys.stderr)
        finally:
            self.close()

    def close(self) -> None:
        """End everything; fail if a Kamailio crashed or logged a bug."""
        with self._cleanup:
            for server in self._servers:
                server.stop()
            for server in self._servers:
                if troubles := server.troubles():
                    raise LabError(f"{server.name}: {troubles[0]}\n"
                                   + server.report())

    def report(self, since: float = 0) -> str:
        """The servers' logs, and the peers that were active `since`."""
        peers = [peer for peer in self._peers
                 if any(m.time >= since for m in peer.transcript[-1:])]
        return "\n".join([*(peer.report() for peer in peers),
                          *(server.report() for server in self._servers)])

    def address(self, ipv6: bool = False) -> Address:
        """An address to use later with at=, or at which nobody listens."""
        return self._network.address(ipv6)

    def subdirectory(self, name: str) -> Path:
        path = self.directory / f"{next(self._serials)}-{name}"
        path.mkdir()
        return path

    def tables(self) -> Tables:
        """A new, empty data directory."""
        return Tables(self.subdirectory("tables"))

    def kamailio(self, script: Path | str = EXAMPLE, *, name: str = "kamailio",
                 at: Address | None = None, **settings: Any) -> Kamailio:
        """Start Kamailio from a file or from text, and wait until it serves.

        `settings` are the fields of kamailio.Settings. Raises StartupError.
        """
        server = Kamailio(self.subdirectory(name), name, at or self.address(),
                          script, Settings(**settings))
        self._cleanup.callback(server.kill)
        self._servers.append(server)
        try:
            server.wait_until_serving()
        except StartupError:
            server.tolerated.append("CRITICAL:")
            raise
        return server

    def ecscf(self, tables: Tables | Path | None, default_psap: Peer | str,
              script: Path | str = EXAMPLE, *, name: str = "ecscf",
              defines: Mapping[str, object] | None = None,
              **settings: Any) -> Kamailio:
        """kamailio() as an E-CSCF on these tables, or on empty ones."""
        if isinstance(default_psap, Peer):
            default_psap = default_psap.uri
        return self.kamailio(script, name=name, defines={
            "WITH_ECSCF": True, "DATA_DIR": tables or self.tables(),
            "DEFAULT_PSAP": default_psap, **(defines or {})}, **settings)

    def sipp(self, flow: Flow | Path, *, to: Target | None = None,
             name: str | None = None, at: Address | None = None,
             transport: str = "udp", calls: int | None = None,
             rate: float = 1000, rows: Sequence[Sequence[object]] = (),
             record: bool = True, options: Sequence[str] = ()) -> Sipp:
        """Start SIPp on a flow or a scenario file, and leave it running.

        With `to` it is a caller and places one call, or one for each of
        `rows`, whose items are keyword("field0") and so on. Without, it is
        listening on return and takes any number of calls. Either kind ends
        after `calls`; see Sipp.wait(). record=False keeps no messages.
        """
        name = name or ("caller" if to else "callee")
        at = at or self.address(ipv6=bool(to and to.address.ipv6))
        peer = Sipp(self.subdirectory(name), name, at, transport)
        self.adopt(peer)
        side = self.address().host if at.ipv6 else at.host
        arguments = ["-ci", side, "-mi", side]
        if record:
            arguments.append("-trace_msg")
        if to:
            calls = calls or len(rows) or 1
            arguments += ["-r", str(rate)]
        if calls:
            arguments += ["-m", str(calls)]
        if rows:
            lines = ["SEQUENTIAL", *(";".join(map(str, row)) for row in rows)]
            (peer.directory / "rows.csv").write_text("\n".join(lines) + "\n")
            arguments += ["-inf", "rows.csv"]
        peer.start(flow, to, [*arguments, *options])
        if not to:
            peer.wait_until_listening()
        return peer

    def psap(self, flow: Flow | None = None, *, name: str = "psap",
             **options: Any) -> Sipp:
        """A listening sipp() that by default answers every call."""
        return self.sipp(flow or flows.answer(), name=name, **options)

    def call(self, to: Target, uri: str = flows.SOS, *parts: Part,
             **options: Any) -> Sipp:
        """Place one call with SIPp, to its end. See the caller's .final."""
        return self.sipp(flows.call(uri, *parts), to=to, **options).wait()

    def socket(self, *, to: Target | None = None, name: str = "socket",
               at: Address | None = None,
               transport: str = "udp") -> SocketPeer:
        """A peer on a plain socket, whose new requests go to `to`."""
        at = at or self.address(ipv6=bool(to and to.address.ipv6))
        peer = SocketPeer(name, at, transport, to)
        self.adopt(peer)
        return peer

    def http(self, answer: Answer | Handler, *, at: Address | None = None,
             **options: Any) -> HttpServer:
        """Start an HTTP server; lookups.py has LoST's and HELD's answers."""
        server = HttpServer(at or self.address(), answer, **options)
        self._cleanup.callback(server.close)
        return server

    def dns(self) -> NameServer:
        """The name server of this namespace; see namespace.py."""
        server = NameServer()
        self._cleanup.callback(server.close)
        return server

    def adopt(self, peer: Peer) -> None:
        """Report on this peer, and stop it at the end."""
        self._peers.append(peer)
        self._cleanup.callback(peer.stop)
