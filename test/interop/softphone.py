# SPDX-License-Identifier: GPL-2.0-or-later
"""baresip, unattended: it plays a tone, answers, and records what it hears."""

import array
import cmath
import contextlib
import json
import math
import re
import select
import socket

from lab import wait_until
from lab.process import TIMEOUT, Process, find_program

HANDSET_TONE, PSAP_TONE = 440, 1000
RATE = 8000
WAV_HEADER = 44
CONFIG = """
module_path /usr/lib/baresip/modules
sip_listen {address}
net_interface {address.host}
audio_source ausine,{tone}
audio_player aubridge,nowhere
audio_alert aubridge,alert
ausrc_srate 48000
ausrc_channels 2
module g711.so
module ausine.so
module aubridge.so
module sndfile.so
module_app account.so
module_app menu.so
module_app ctrl_tcp.so
ctrl_tcp_listen {control}
snd_path {directory}
"""


def account(uri, server, transport, more=";regint=0"):
    return (f'<{uri};transport={transport}>'
            f';outbound="sip:{server};transport={transport}"{more}')


def share_of(tone, samples):
    """How much of the sound's energy is at that frequency, from 0 to 1."""
    energy = sum(sample * sample for sample in samples)
    turn = -2j * math.pi * tone / RATE
    part = sum(sample * cmath.exp(turn * index)
               for index, sample in enumerate(samples))
    return 2 * abs(part) ** 2 / len(samples) / energy if energy else 0


class Softphone:
    def __init__(self, lab, name, tone, address, line):
        self.name, self.tone, self.address = name, tone, address
        self.directory = lab.subdirectory(name)
        self.control = lab.address()
        self.connection, self.unread, self.events = None, b"", []
        (self.directory / "config").write_text(CONFIG.format(**vars(self)))
        (self.directory / "accounts").write_text(
            f"{line};answermode=auto;audio_codecs=PCMU\n")
        self.process = Process(
            [find_program("stdbuf"), "-oL", find_program("baresip"), "-4",
             "-s", "-f", str(self.directory)], self.directory / "log")

    def connect(self):
        wait_until(lambda: self.control.is_served("tcp"), self.name)
        self.connection = socket.create_connection(
            (self.control.host, self.control.port), TIMEOUT)

    def command(self, name, params=""):
        text = json.dumps({"command": name, "params": params}).encode()
        self.connection.sendall(b"%d:%s," % (len(text), text))

    def wait_for(self, kind):
        """The next event of that type, such as CALL_ESTABLISHED."""
        def found():
            self._read()
            return next((event for event in self.events
                         if event.get("type") == kind), None)

        event = wait_until(found, f"{kind} at {self.name}")
        self.events.remove(event)
        return event

    def _read(self):
        if select.select([self.connection], [], [], 0)[0]:
            self.unread += self.connection.recv(65535)
        while netstring := re.match(rb"(\d+):", self.unread):
            end = netstring.end() + int(netstring[1])
            if len(self.unread) <= end:
                return
            self.events.append(json.loads(self.unread[netstring.end():end]))
            self.unread = self.unread[end + 1:]

    def wait_for_trace(self, pattern):
        """A regex, in its log of the SIP that it sent and received."""
        return wait_until(
            lambda: re.search(pattern, self.process.output, re.M),
            f"{pattern!r} at {self.name}")

    def forget_sound(self):
        for recording in self.directory.glob("*.wav"):
            recording.unlink()

    def hears(self, tone):
        """Whether its latest 0.1 s from the network is that tone."""
        for recording in self.directory.glob("*-dec.wav"):
            data = recording.read_bytes()[WAV_HEADER:]
            samples = array.array("h", data[:len(data) // 2 * 2])[-RATE // 10:]
            if len(samples) == RATE // 10 and share_of(tone, samples) > 0.9:
                return True
        return False


@contextlib.contextmanager
def softphone(lab, name, tone, address, line):
    phone = Softphone(lab, name, tone, address, line)
    try:
        phone.connect()
        yield phone
    except AssertionError as error:
        raise AssertionError(
            f"{error}\n--- {name}\n{phone.process.output[-9000:]}") from error
    finally:
        phone.process.kill()


def talk(caller, uri, callee, ended_by):
    """One call, in which each hears the other's tone."""
    caller.command("dial", uri)
    for phone, other in (caller, callee), (callee, caller):
        phone.wait_for("CALL_ESTABLISHED")
        wait_until(lambda: phone.hears(other.tone),
                   f"{other.tone} Hz at {phone.name}")
    ended_by.command("hangup")
    for phone in caller, callee:
        phone.wait_for("CALL_CLOSED")
        phone.forget_sound()
