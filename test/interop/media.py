# SPDX-License-Identifier: GPL-2.0-or-later
"""Debian's rtpengine in user space, and the ends of an RTP stream."""

import contextlib
import os
import re
import select
import socket
import struct
import threading

from lab import Address, Body, wait_until
from lab.process import TIMEOUT, Process, find_program

CONTROL = Address("127.0.0.1", 2223)  # where the stock script looks for it
RTPPROXY_CONTROL, RTPPROXY_PORT = Address("127.0.0.1", 7722), 35000


class Rtpengine:
    def __init__(self, lab):
        self.host = lab.address().host
        self.process = Process(
            [find_program("rtpengine"), "--config-file=none", "--table=-1",
             "--foreground", "--log-stderr", "--num-threads=2",
             "--delete-delay=0", f"--interface={self.host}",
             f"--listen-ng={CONTROL}"],
            lab.subdirectory("rtpengine") / "log")

    def carries(self, call_id):
        with socket.socket(type=socket.SOCK_DGRAM) as client:
            client.settimeout(TIMEOUT)
            client.sendto(os.urandom(4).hex().encode() + b" d7:command4:liste",
                          (CONTROL.host, CONTROL.port))
            return call_id.encode() in client.recv(65535)


@contextlib.contextmanager
def rtpengine(lab):
    relay = Rtpengine(lab)
    try:
        wait_until(lambda: CONTROL.is_served("udp"), "rtpengine to start")
        yield relay
    finally:
        relay.process.kill()


@contextlib.contextmanager
def mock_rtpproxy(host):
    """Debian has no rtpproxy. Yields the first letter of each command."""
    def serve():
        while True:
            data, source = control.recvfrom(4096)
            cookie, command = data.decode().split()[:2]
            commands.append(command[0])
            result = {"V": "20040107", "VF": "1", "D": "0"}.get(
                command, f"{RTPPROXY_PORT} {host}")
            control.sendto(f"{cookie} {result}\n".encode(), source)

    commands = []
    with RTPPROXY_CONTROL.bind(socket.SOCK_DGRAM) as control:
        threading.Thread(target=serve, daemon=True).start()
        yield commands


def media_address(message):
    [host] = re.findall(rb"^c=IN IP4 (\S+)", message.body, re.M)
    [port] = re.findall(rb"^m=audio (\d+)", message.body, re.M)
    return Address(host.decode(), int(port))


class Stream:
    """Symmetric RTP. Behind a NAT, its SDP gives `private` as its address."""

    def __init__(self, host, private=None):
        self.socket = Address(host, 0).bind(socket.SOCK_DGRAM)
        self.voice = os.urandom(160)
        self.sequence = 0
        shown = private or Address(*self.socket.getsockname())
        self.sdp = Body("application/sdp", (
            f"v=0\r\no=- 1 1 IN IP4 {shown.host}\r\ns=-\r\n"
            f"c=IN IP4 {shown.host}\r\nt=0 0\r\n"
            f"m=audio {shown.port} RTP/AVP 0\r\na=rtpmap:0 PCMU/8000\r\n"))

    def speak(self, to):
        self.sequence += 1
        header = struct.pack("!BBHI", 0x80, 0, self.sequence,
                             160 * self.sequence) + self.voice[:4]
        self.socket.sendto(header + self.voice, (to.host, to.port))

    def hears(self, other):
        while select.select([self.socket], [], [], 0)[0]:
            if self.socket.recv(2048)[12:] == other.voice:
                return True
        return False


def assert_audio(caller, answer, callee, offer):
    """Each end sends to the SDP that it received, until the other hears it."""
    def heard(listener, speaker):
        caller.speak(media_address(answer))
        callee.speak(media_address(offer))
        return listener.hears(speaker)

    wait_until(lambda: heard(callee, caller), "the caller's audio")
    wait_until(lambda: heard(caller, callee), "the callee's audio")
