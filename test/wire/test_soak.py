# SPDX-License-Identifier: GPL-2.0-or-later
"""A short soak, and that its verdict can be no."""

import pytest
from isolation import isolated

from lab.soak.calls import KINDS, Call, Mood, Verdict
from lab.soak.run import Soak

BRIEF = {"tm": {"wt_timer": 200}}
UP, SILENT, REFUSING, SLOW = Mood


@isolated
def test_short_soak(lab):
    soak = Soak(lab, 500, modparams=BRIEF)
    soak.run()
    assert soak.faults == []
    assert sum(soak.verdicts.values()) == 500
    assert soak.verdicts[Verdict.OWN] and soak.verdicts[Verdict.FAILED_OVER]
    for counter in ("reloads", "source_lrf", "source_lost", "lookup_errors",
                    "dns_errors", "calls up at a restart"):
        assert soak.counters[counter] > 1, counter


def test_soak_catches_a_faulty_server(lab):
    faults = """route[ECSCF] {
        if(is_method("MESSAGE")) { sl_send_reply("500", "Lost"); exit; }
        if($ru == "urn:service:sos.fire") $ru = "urn:service:sos";
        $sht(emergency_ims=>leak$ci) = $mb;
        $var(leak) = "" + $var(leak) + $fu + $ct + $ci;
    """
    # pkg.stats does not show this leak under tlsf.
    soak = Soak(lab, 200, modparams=BRIEF, replace={"route[ECSCF] {": faults},
                allocator=None)
    soak.run()
    assert {fault.split()[0] for fault in soak.faults} == {
        "lost:", "misrouted:", "shm", "pkg"}


@pytest.mark.parametrize("trail, status, stalled, verdict", [
    ({"north": UP}, 200, False, Verdict.OWN),
    ({"north": SILENT, "backup": REFUSING, "default": UP}, 200, False,
     Verdict.FAILED_OVER),
    ({"north": SLOW, "backup": UP}, 200, False, Verdict.FAILED_OVER),
    ({"north": SLOW, "backup": SILENT}, 200, False, Verdict.LATE),
    ({"north": SLOW, "backup": SILENT}, 480, False, Verdict.LOST),
    ({"north": UP, "backup": UP}, 200, True, Verdict.STALLED),
    ({"north": UP, "backup": UP}, 200, False, Verdict.MISROUTED),
    ({"default": UP}, 200, True, Verdict.MISROUTED),
    ({"north": SILENT, "default": UP}, 200, False, Verdict.MISROUTED),
    ({"south": UP}, 200, True, Verdict.MISROUTED),
    ({"north": UP}, 408, True, Verdict.LOST),
    ({"north": SILENT}, 200, False, Verdict.LOST),
    ({}, 0, True, Verdict.LOST),
])
def test_verdict(trail, status, stalled, verdict):
    call = Call(1, KINDS[0], started=10, trail=trail, status=status)
    assert call.verdict(last_stall=11 if stalled else 9) is verdict
