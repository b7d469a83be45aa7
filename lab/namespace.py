# SPDX-License-Identifier: GPL-2.0-or-later
"""A network and a resolv.conf of this process's own. It needs no root."""

import ctypes
import fcntl
import os
import socket
import struct
import tempfile
from pathlib import Path

NAME_SERVER = "127.0.0.53"  # what resolv.conf names in there

CLONE_NEWNS, CLONE_NEWUSER, CLONE_NEWNET = 0x20000, 0x10000000, 0x40000000
MS_BIND, MS_REC, MS_PRIVATE = 0x1000, 0x4000, 0x40000
SIOCSIFFLAGS, IFF_UP = 0x8914, 1

_libc = ctypes.CDLL(None, use_errno=True)
_is_inside = False


class NotAllowed(Exception):
    """This machine lets us make no namespace."""


def is_inside() -> bool:
    return _is_inside


def _check(result: int) -> None:
    if result != 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def _unshare() -> None:
    user, group = os.geteuid(), os.getegid()
    if _libc.unshare(CLONE_NEWNS | CLONE_NEWNET) == 0:
        return
    _check(_libc.unshare(CLONE_NEWUSER | CLONE_NEWNS | CLONE_NEWNET))
    for name, text in (("setgroups", "deny"), ("uid_map", f"0 {user} 1"),
                       ("gid_map", f"0 {group} 1")):
        with open(f"/proc/self/{name}", "w", encoding="ascii") as file:
            file.write(text)


def _bind(source: str, target: str) -> None:
    _check(_libc.mount(source.encode(), target.encode(), None,
                       MS_BIND | MS_REC, None))


def _replace(path: str, text: str) -> None:
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(text)
        file.flush()
        os.chmod(file.name, 0o644)
        _bind(file.name, path)


def enter() -> None:
    """From now on there is only loopback. Call it before any thread starts."""
    global _is_inside
    try:
        _unshare()
        _check(_libc.mount(None, b"/", None, MS_REC | MS_PRIVATE, None))
        _replace("/etc/resolv.conf", f"nameserver {NAME_SERVER}\n")
        with socket.socket() as any_socket:
            fcntl.ioctl(any_socket, SIOCSIFFLAGS,
                        struct.pack("16sH22x", b"lo", IFF_UP))
    except OSError as error:
        raise NotAllowed(f"no network namespace is allowed: {error}") from None
    _is_inside = True


def hide_devices(directory: Path) -> None:
    """Make this empty directory /dev, so that /dev/log can be our own."""
    if not _is_inside:
        raise NotAllowed("not in a namespace")
    for name in ("null", "zero", "random", "urandom"):
        (directory / name).touch()
        _bind(f"/dev/{name}", str(directory / name))
    _bind(str(directory), "/dev")
