# SPDX-License-Identifier: GPL-2.0-or-later
"""Twinkle refuses a URN with 416 and a body in several parts with 415."""

import os
import re
import subprocess

from ecscf_support import HERE, attempts, start
from isolation import isolated

from lab import SOS, Address, wait_until

AT = Address("127.0.0.1", 5099)
SETTINGS = {
    "desk.cfg": f"user_name=desk\nuser_domain={AT.host}\n"
                "register_at_startup=no\n",
    "desk.svc": "auto_answer=yes\n",
    "twinkle.sys": f"sip_port={AT.port}\nvalidate_audio_dev=no\n" + "".join(
        f"dev_{name}=alsa:null\n" for name in ("ringtone", "speaker", "mic"))}


@isolated
def test_twinkle_takes_the_call_when_it_is_asked_again(lab):
    home = lab.subdirectory("twinkle")
    (home / ".twinkle").mkdir()
    for name, text in SETTINGS.items():
        (home / ".twinkle" / name).write_text(text)
    with subprocess.Popen(["twinkle-console", "desk.cfg"],
                          env={**os.environ, "HOME": str(home)},
                          stdin=subprocess.PIPE,
                          stdout=subprocess.DEVNULL) as twinkle:
        try:
            wait_until(lambda: Address("0.0.0.0", AT.port).is_served("udp"),
                       "Twinkle")
            ecscf = start(lab, AT.uri("desk"), params={
                "silence_timeout": 60000, "ring_timeout": 60000})
            caller = lab.socket(to=ecscf)
            caller.send("INVITE", HERE, uri=SOS)
            assert caller.final.status == 200
        finally:
            twinkle.kill()
    assert "Twinkle" in caller.final.header("Server")
    assert attempts(ecscf, caller) == [("psap0", 200)]
    assert re.findall(r"refused with (\d+)", ecscf.log) == ["416", "415"]
