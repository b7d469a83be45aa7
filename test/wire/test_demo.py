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

from lab import EXAMPLE, SOS, TOP, demo, script_text, stage, wait_until

COMMAND = [sys.executable, "-E", "-m", "lab.demo"]
ROWS = [  # dialled, location, received by, and part of why
    (SOS, "GPS 46.74, -19.55", "northmoor", "districts.geojson"),
    (SOS, "Alderton, Westvale", "alderton", "civic.csv"),
    (SOS, "LTE cell 001-01-102-2001", "eastmarch", "cell"),
    (SOS, "Wi-Fi 00:00:5e:00:53:01", "southshore", "access"),
    (f"{SOS}.fire", "GPS 46.74, -19.55", "upland-fire", "fire.geojson"),
    ("tel:112", "GPS 46.33, -19.85", "westvale", "districts.geojson"),
    (SOS, "none", "default", "location"),
    ("tel:+15555550123", "-", "nobody", "404"),
    (SOS, "GPS 46.74, -19.55", "eastmarch", "northmoor"),
    ("tel:+15555550102", "none", "handset", "callback from sip:eastmarch@"),
    (SOS, "Wi-Fi 00:00:5e:00:53:01", "southshore", "key tel:+15555550170"),
]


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


@pytest.fixture
def run_demo(monkeypatch, capsys):
    """Runs it in this process; gives its exit status and all its output."""
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    return lambda: (demo.main(), "".join(capsys.readouterr()))


def test_demo_prints_a_line_for_each_call():
    lines = subprocess.run(COMMAND, cwd=TOP, check=True, text=True, timeout=60,
                           stdout=subprocess.PIPE).stdout.splitlines()
    rows = [re.split("  +", line) for line in lines if "  " in line][1:]
    assert [tuple(row[:3]) for row in rows] == [row[:3] for row in ROWS]
    for row, expected in zip(rows, ROWS):
        assert expected[3] in row[3]
    assert lines[-1].endswith("within 150 m of 46.3, -19.35, and has the "
                              "number tel:+15555550102.")
    assert max(map(len, lines)) <= 120


def test_demo_fails_when_a_call_goes_astray(lab, monkeypatch, run_demo):
    top = lab.subdirectory("top")
    shutil.copytree(TOP / "examples", top / "examples")
    (top / "examples/tables/fire.geojson").unlink()
    (top / EXAMPLE.name).write_text(script_text(EXAMPLE))
    monkeypatch.setattr(demo, "Stage", lambda lab: stage.Stage(lab, top))
    status, output = run_demo()
    assert status == 1
    assert "WRONG, not upland-fire" in output


def test_demo_fails_when_nothing_fails_over(monkeypatch, run_demo):
    monkeypatch.setattr(demo, "SWITCHED_OFF", "westvale")
    status, output = run_demo()
    assert status == 1
    assert "WRONG, not eastmarch" in output


def test_demo_fails_when_the_callback_is_not_believed(monkeypatch, run_demo):
    call_back = stage.Stage.call_back

    def from_elsewhere(self, *arguments):
        self.gateway = self.lab.address()
        return call_back(self, *arguments)

    monkeypatch.setattr(stage.Stage, "call_back", from_elsewhere)
    status, output = run_demo()
    assert status == 1
    assert "WRONG, not handset: refused with 603" in output


def test_lab_that_is_killed_as_it_starts_a_program_leaves_none(lab):
    scratch = lab.subdirectory("tmp")
    for attempt in range(5):
        directory = scratch / str(attempt)
        directory.mkdir()
        subprocess.run([
            sys.executable, "-E", "-c",
            "import os, pathlib, sys, lab.process as p\n"
            "p.Process(['sleep', '30'], pathlib.Path(sys.argv[1]))\n"
            "os.kill(os.getpid(), 9)", directory / "output"], cwd=TOP)
        assert (directory / "output").exists()
    wait_until(lambda: not processes_in(scratch), "the processes to end")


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
        # That is the moment at which a SIPp is being started.
        wait_until(lambda: list(scratch.glob("*/*-caller/messages.log")),
                   "the first call")
        assert processes_in(scratch)
        run.send_signal(interrupt)
        output.read()
    assert run.returncode != 0
    # A process that Kamailio has only just forked misses its SIGTERM, and is
    # killed after the 60 s of exit_timeout.
    wait_until(lambda: not processes_in(scratch), "the processes to end",
               90 if interrupt == signal.SIGKILL else 20)
    if interrupt != signal.SIGKILL:
        assert not list(scratch.iterdir())
