# SPDX-License-Identifier: GPL-2.0-or-later
"""Loopback addresses that no other lab on this machine can be using."""

import itertools
import random
import socket
import sys
from dataclasses import dataclass
from pathlib import Path

FIRST_PORT = 15060  # below the ephemeral range, clear of real SIP servers
HOSTS = 250


@dataclass(frozen=True)
class Address:
    """Where a peer or a server listens; str() gives host:port."""

    host: str
    port: int

    def __str__(self) -> str:
        host = f"[{self.host}]" if self.ipv6 else self.host
        return f"{host}:{self.port}"

    @property
    def ipv6(self) -> bool:
        return ":" in self.host

    @property
    def family(self) -> socket.AddressFamily:
        return socket.AF_INET6 if self.ipv6 else socket.AF_INET

    def uri(self, user: str = "", transport: str = "udp") -> str:
        """sip:user@host:port, with a transport parameter unless UDP."""
        suffix = "" if transport == "udp" else f";transport={transport}"
        return f"sip:{user}{'@' if user else ''}{self}{suffix}"

    def bind(self, kind: socket.SocketKind) -> socket.socket:
        """A new socket of that kind, bound here."""
        sock = socket.socket(self.family, kind)
        try:
            if kind == socket.SOCK_STREAM:
                sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            sock.bind((self.host, self.port))
        except OSError:
            sock.close()
            raise
        return sock

    def is_free(self) -> bool:
        """Whether both UDP and TCP could be bound here now."""
        try:
            self.bind(socket.SOCK_DGRAM).close()
            self.bind(socket.SOCK_STREAM).close()
        except OSError:
            return False
        return True

    def is_served(self, transport: str) -> bool:
        """Whether somebody listens here; sends and binds nothing."""
        packed = socket.inet_pton(self.family, self.host)
        words = (int.from_bytes(packed[i:i + 4], sys.byteorder)
                 for i in range(0, len(packed), 4))
        local = "".join(f"{word:08X}" for word in words)
        nobody = "0" * len(local)
        table = Path("/proc/net", transport + ("6" if self.ipv6 else ""))
        return f" {local}:{self.port:04X} {nobody}:0000 " in table.read_text()


class Network:
    """A 127.x.y.0/24 held until close(), and ports of ::1 held likewise."""

    def __init__(self) -> None:
        self._locks: list[socket.socket] = []
        self._numbers = itertools.count()
        dice = random.SystemRandom()
        while True:
            self.prefix = f"127.{dice.randint(2, 254)}.{dice.randint(0, 255)}"
            if self._lock(self.prefix):
                break

    def address(self, ipv6: bool = False) -> Address:
        """A new address: an IPv4 host of its own, or a port of ::1."""
        if ipv6 and not Address("::1", 0).is_free():
            raise OSError("this machine has no IPv6 loopback")
        while True:
            number = next(self._numbers)
            host = "::1" if ipv6 else f"{self.prefix}.{number % HOSTS + 1}"
            address = Address(host, FIRST_PORT + number)
            if (not ipv6 or self._lock(str(address))) and address.is_free():
                return address

    def close(self) -> None:
        for lock in self._locks:
            lock.close()

    def _lock(self, name: str) -> bool:
        # An abstract socket works across users and dies with its process.
        lock = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        try:
            lock.bind(f"\0emergency-ims-lab/{name}")
        except OSError:
            lock.close()
            return False
        self._locks.append(lock)
        return True
