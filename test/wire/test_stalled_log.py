# SPDX-License-Identifier: GPL-2.0-or-later
"""A log whose reader has stopped reading."""

import contextlib
import os
import socket

from ecscf_support import HERE, start
from isolation import isolated

from lab import SOS, flows, namespace, wait_until

CALLS = 1500


def noisy(lab, **settings):
    """Each call logs a failover, the default PSAP and its audit line."""
    return start(lab, lab.psap(flows.reject(503), record=False), shm_mb=256,
                 default=lab.psap(record=False), **settings,
                 replace={'xinfo("default': f'xwarn("{"x" * 800} default'})


def place_calls(lab, ecscf):
    lab.sipp([flows.connect(SOS, HERE), flows.hang_up()], to=ecscf,
             calls=CALLS, record=False, options=["-l", "20"]).wait(timeout=90)
    assert ecscf.count("calls") >= CALLS and ecscf.count("log_dropped") > 0


def assert_log_resumes(lab, ecscf, read):
    heard = bytearray()

    def hears(text):
        with contextlib.suppress(BlockingIOError):
            while True:
                heard.extend(read())
        return text.encode() in heard

    wait_until(lambda: hears("lines were dropped"), "word of the loss")
    call_id = lab.call(ecscf).call_id
    wait_until(lambda: hears(f'audit: {{"call_id":"{call_id}"'), "the audit")


def test_stalled_pipe(lab):
    os.mkfifo(fifo := lab.directory / "log")
    with open(os.open(fifo, os.O_RDWR | os.O_NONBLOCK), "rb") as reader:
        ecscf = noisy(lab, wrapper=["sh", "-c", 'exec "$@" 2>"$0"', str(fifo)])
        place_calls(lab, ecscf)
        assert_log_resumes(lab, ecscf,
                           lambda: os.read(reader.fileno(), 1 << 16))


@isolated
def test_stalled_syslog(lab):
    namespace.hide_devices(lab.subdirectory("dev"))
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as syslog:
        syslog.bind("/dev/log")
        syslog.setblocking(False)
        ecscf = noisy(lab, syslog=True)
        place_calls(lab, ecscf)
        assert_log_resumes(lab, ecscf, lambda: syslog.recv(1 << 16))
