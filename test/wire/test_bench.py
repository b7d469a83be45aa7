# SPDX-License-Identifier: GPL-2.0-or-later
"""The benchmark runs, and gives figures only for calls that went right."""

import os
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from lab.bench import variants
from lab.bench.figures import at_least, at_most, report
from lab.bench.rig import Load, NoFigure, Rig
from lab import EXAMPLE, MINIMAL, TOP, script_text

TINY = Load(rate=20, at_once=10, warm_up=0, seconds=1, shm_mb=32)
ROUTING = "ecscf_select_psap();"


@pytest.fixture(scope="module")
def rig(shared_lab):
    return Rig(shared_lab, cells=100, boundaries=None)


def minimal(rig, old="", new=""):
    script = MINIMAL.read_text()
    assert old in script
    return variants.Variant("minimal", script.replace(old, new, 1),
                            rig.psap.uri("{area}"))


def bench(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "lab.bench", "--cells=100", "--rounds=1",
         "--warm-up=0", "--seconds=1", "--rate=20", *arguments],
        cwd=TOP, capture_output=True, text=True, timeout=120, check=False)


def test_tiny_run_gives_every_figure():
    run = bench("peers", "cpu")
    assert run.returncode == 0, run.stderr
    assert re.findall(r"^CPU a call: (.*?) +\d", run.stdout, re.M) == [
        *["floor / relay", "xmlops / relay", "lost / relay"] * 2,
        *["minimal / floor", "example / fixed example",
          "ordinary / ordinary without"] * 2]


@pytest.mark.skipif("EMERGENCY_IMS_PRELOAD" in os.environ,
                    reason="ASan holds on to the loader's freed memory")
def test_memory_counts_the_cells_once(lab):
    rig = Rig(lab, cells=300_000, boundaries=None)
    assert 24 < rig.bytes_per_cell(workers=4) < 2 * 48


def test_each_server_is_charged_for_its_own_calls(rig):
    busy = minimal(rig, ROUTING, ROUTING + 500 * (
        "$var(i) = 0; while($var(i) < 99) { $var(i) = $var(i) + 1; }"))
    idle, loaded = rig.run([minimal(rig), busy], "tlsf", TINY)
    assert abs(len(idle.delays) - len(loaded.delays)) <= TINY.at_once
    assert loaded.cpu_per_call > 2 * idle.cpu_per_call > 0


def test_misrouted_calls_end_the_command_without_a_figure(tmp_path):
    script = tmp_path / "no-tables.cfg"
    script.write_text(MINIMAL.read_text().replace(
        '"data_dir", DATA_DIR', '"data_dir", ""'))
    run = bench("cpu", f"--script={script}")
    assert run.returncode == 1 and "CPU a call" not in run.stdout
    assert re.match("No figure: minimal: .*sip:default@", run.stderr)


@pytest.mark.parametrize("old, new, cause", [
    (ROUTING, 'if($ci =~ "^2-") { send_reply("503", "No"); exit; }' + ROUTING,
     "a call failed"),
    ("route[FOLLOW_UP] {",
     'route[FOLLOW_UP] { if(method == "BYE" && $ci =~ "^2-") exit;',
     "a call failed"),
    ("rewrite_emergency_pai();", "return;", "desk@psap.example.org"),
])
def test_one_bad_call_gives_no_figure(rig, old, new, cause):
    with pytest.raises(NoFigure, match=cause):
        rig.run([minimal(rig, old, new)], "tlsf", TINY)


def test_retransmission_is_not_loss_free(rig):
    once = 'if($shv(seen) != 1) { $shv(seen) = 1; exit; }'
    with pytest.raises(NoFigure, match="a message was lost"):
        rig.run([minimal(rig, ROUTING, once + ROUTING)], "tlsf",
                replace(TINY, loss_free=True))


@pytest.mark.parametrize("path", [MINIMAL, EXAMPLE])
def test_twin_keeps_the_steps_that_are_not_the_modules(path):
    script = script_text(path)
    twin = variants.fixed("twin", script, "sip:psap@example.org").script
    assert "emergency_ims.so" not in twin
    for step in ("record_route(", "t_relay(", "t_on_reply(", "dlg_manage("):
        assert twin.count(step) == script.count(step)


def test_verdict_goes_by_the_median(capsys):
    report("a", [1.2, 1.0, 1.1], 1, at_most(1.05))
    report("b", [0.5, 1.0, 0.96], 2, at_least(0.95))
    assert capsys.readouterr().out.split() == (
        "a 1.1 (1.0 to 1.2) target at most 1.05: MISSED "
        "b 0.96 (0.50 to 1.00) target at least 0.95: met").split()
