# SPDX-License-Identifier: GPL-2.0-or-later
"""`make demo`, as a user runs it."""

import fcntl
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from lab import TOP, demo, wait_until

COMMAND = [sys.executable, "-E", "-m", "lab.demo"]


def processes_in(directory):
    """The ids of the processes that work in this directory or below it."""
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        try:
            if os.readlink(link).startswith(f"{directory}/"):
                found.append(link.parent.name)
        except OSError:
            continue
    return found


def test_demo_prints_a_line_for_each_call():
    output = subprocess.run(COMMAND, cwd=TOP, check=True, text=True,
                            stdout=subprocess.PIPE, timeout=60).stdout
    for call in demo.CALLS:
        columns = map(re.escape, (call.dialled, call.location, call.expected))
        assert re.search(" +".join(columns) + r" +\S", output)


def test_demo_fails_when_a_call_goes_astray(lab, monkeypatch, capsys):
    tables = shutil.copytree(demo.SAMPLE_TABLES, lab.directory / "sample")
    (tables / "fire.geojson").unlink()
    monkeypatch.setattr(demo, "SAMPLE_TABLES", tables)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    assert demo.main() == 1
    assert "WRONG, not upland-fire" in capsys.readouterr().out


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM,
                                       signal.SIGKILL])
def test_interrupted_demo_leaves_no_process(lab, interrupt):
    scratch = lab.subdirectory("tmp")
    reader, writer = os.pipe()
    # A full pipe holds the demo at its first line, with everything running.
    os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
    run = subprocess.Popen(
        ["env", "--default-signal", f"TMPDIR={scratch}", *COMMAND],
        cwd=TOP, stdout=writer)
    os.close(writer)
    with run, open(reader, "rb") as output:
        wait_until(lambda: list(scratch.glob("*/*-caller")), "the first call")
        assert processes_in(scratch)
        run.send_signal(interrupt)
        output.read()
    assert run.returncode != 0
    wait_until(lambda: not processes_in(scratch), "the processes to end")
    if interrupt != signal.SIGKILL:
        assert not list(scratch.iterdir())
