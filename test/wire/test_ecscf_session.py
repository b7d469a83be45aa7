# SPDX-License-Identifier: GPL-2.0-or-later
"""Session release (24.229 5.11.2 step 10) and timers (RFC 4028 section 8)."""

import pytest

from ecscf_support import (CHARGING, HERE, VECTOR, answered, release, start,
                           vector, wait_until_forgotten)
from lab import SOS, Receive, Reply, Send, StartupError, flows, wait_until

EXPIRES = "Session-Expires"
TIMERS = {"SESSION_EXPIRES": 1800}
SUPPORTED = "Supported: 100rel, timer"
NO_TIMER = 12 * 60 * 60


def test_release_by_rpc(lab):
    gave_up = lab.psap([Receive("INVITE"), Reply(180), Reply(480),
                        Receive("ACK")])
    psap = lab.psap()
    ecscf = start(lab, gave_up, psap)
    caller = lab.sipp([flows.connect(SOS, HERE, *CHARGING), Send("INFO"),
                       Receive(200), flows.until_bye()], to=ecscf)
    caller.wait_for(200, "INFO")
    release(ecscf)
    down, up = psap.wait_for("BYE"), caller.wait().wait_for("BYE")
    assert down.header("To") == up.header("From") == caller.final.header("To")
    assert down.cseq > psap.wait_for("INFO").cseq and not down.lines(VECTOR)
    assert [up.uri] == caller.request.uris("Contact")
    assert vector(up)["icid-value"] == "icid1"
    wait_until_forgotten(ecscf)


def lifetime(ecscf, caller):
    [dialog] = [d for d in ecscf.rpc("dlg.list")
                if d["call-id"] == caller.call_id]
    return dialog["lifetime"]


@pytest.fixture(scope="module")
def plain(shared_lab):
    """An E-CSCF that wants timers, and a PSAP that knows none."""
    psap = shared_lab.psap()
    return start(shared_lab, default=psap, defines=TIMERS), psap


@pytest.mark.parametrize("headers, expires, minimum", [
    ([], "1800", None),
    ([SUPPORTED], "1800", None),
    (["k: timer", "Min-SE: 3600"], "3600", "3600"),
    ([SUPPORTED, "x: 600;refresher=uac"], "600;refresher=uac", None),
    ([SUPPORTED, f"{EXPIRES}: 7200"], "7200", None),
    ([SUPPORTED, f"{EXPIRES}: 30;refresher=uas"], "90;refresher=uas", None),
    ([SUPPORTED, f"{EXPIRES}: 100", "Min-SE: 120"], "120", "120"),
    ([f"{EXPIRES}: 30"], "90", "90"),
    ([f"{EXPIRES}: 30", "Min-SE: 20"], "90", "90"),
    (["Supported: timers", f"{EXPIRES}: soon"], "1800", None),
])
def test_psap_without_timers(shared_lab, plain, headers, expires, minimum):
    ecscf, psap = plain
    caller = shared_lab.sipp(flows.connect(SOS, *headers), to=ecscf).wait()
    invite = psap.wait_for("INVITE", call_id=caller.call_id)
    assert invite.lines(EXPIRES) == [expires]
    assert invite.lines("Min-SE") == ([minimum] if minimum else [])
    assert not invite.lines("Require")
    assert not caller.wait_for(180).lines(EXPIRES)
    if SUPPORTED in headers or "k: timer" in headers:
        seconds = int(expires.partition(";")[0])
        assert caller.final.lines(EXPIRES) == [f"{seconds};refresher=uac"]
        assert caller.final.values("Require") == ["timer"]
    else:
        seconds = NO_TIMER
        assert not caller.final.lines(EXPIRES)
        assert not caller.final.lines("Require")
    assert lifetime(ecscf, caller) == seconds


@pytest.mark.parametrize("headers", [[], [SUPPORTED]], ids=["alone", "both"])
def test_psaps_choice_is_left_alone(lab, headers):
    psap = lab.psap(flows.answer(f"{EXPIRES}: 900;refresher=uas"))
    ecscf = start(lab, lab.psap(flows.reject(503)), psap, defines=TIMERS)
    caller = lab.sipp(flows.connect(SOS, HERE, *headers), to=ecscf).wait()
    assert psap.wait_for("INVITE").lines(EXPIRES) == ["1800"]
    assert caller.final.lines(EXPIRES) == ["900;refresher=uas"]
    assert not caller.final.lines("Require")
    assert lifetime(ecscf, caller) == 900


@pytest.mark.parametrize("method", ["INVITE", "UPDATE"])
@pytest.mark.parametrize("side", ["caller", "psap"])
def test_refresh(lab, method, side):
    refresh = [Send(method, SUPPORTED, f"{EXPIRES}: 600;refresher=uac"),
               Receive(200)]
    accept = [Receive(method), Reply(200)]
    psap = lab.psap(answered(refresh if side == "psap" else accept), calls=1)
    ecscf = start(lab, default=psap, defines=TIMERS)
    caller = lab.sipp([flows.connect(SOS, SUPPORTED),
                       refresh if side == "caller" else accept],
                      to=ecscf).wait()
    psap.wait()
    ok = (caller if side == "caller" else psap).received(200, method)[-1]
    assert ok.lines(EXPIRES) == ["600;refresher=uac"]
    assert ok.values("Require") == ["timer"]
    [dialog] = ecscf.rpc("dlg.list")
    assert 590 < dialog["timeout"] - dialog["start_ts"] < 700


def test_expiry_frees_the_state_and_sends_no_bye(lab):
    psap = lab.psap(flows.answer(f"{EXPIRES}: 1;refresher=uas"))
    ecscf = start(lab, default=psap, defines=TIMERS)
    caller = lab.socket(to=ecscf)
    caller.send("INVITE", uri=SOS)
    caller.ack(ok := caller.wait_for(200))
    wait_until(lambda: all(d["state"] == 5 for d in ecscf.rpc("dlg.list")),
               "the session to expire")
    psap.assert_nothing("BYE")
    caller.assert_nothing("BYE")
    caller.send("BYE", dialog=ok)
    caller.wait_for(200, "BYE")


def test_off_by_default(lab):
    psap = lab.psap()
    caller = lab.call(start(lab, default=psap), SOS, SUPPORTED)
    assert not psap.wait_for("INVITE").lines(EXPIRES)
    assert not caller.final.lines(EXPIRES)


def test_interval_below_90_s_stops_startup(lab):
    with pytest.raises(StartupError, match="parameter session_expires"):
        start(lab, defines={"SESSION_EXPIRES": 89})


@pytest.mark.parametrize("module", ["", 'loadmodule "ims_dialog.so"\n'
                                    'modparam("ims_dialog", "dlg_flag", 2)'],
                         ids=["none", "ims_dialog"])
def test_without_the_dialog_module(lab, module):
    psap = lab.psap()
    ecscf = start(
        lab, lab.psap(flows.reject(503)), psap, defines=TIMERS,
        params={"suppress_identity": 1}, replace={
            'loadmodule "dialog.so"': module,
            'dlg_manage();':
            "setflag(2);",
            'if(ecscf_session_timer()) dlg_set_timeout("$rc");':
            "ecscf_session_timer();"})
    caller = lab.call(ecscf, SOS, HERE, SUPPORTED, "Privacy: id")
    assert caller.final.lines(EXPIRES) == ["1800;refresher=uac"]
    assert "5555550100" not in psap.wait_for("BYE").text
    wait_until_forgotten(ecscf)
    ecscf.kill()  # ims_dialog crashes on shutdown while tm has a transaction


def test_sst_in_its_place(lab):
    """It works through a failover, with the faults that the manual names."""
    psap = lab.psap()
    ecscf = start(
        lab, lab.psap(flows.reject(503)), psap, append='loadmodule "sst.so"',
        replace={"\tecscf_session_timer();   # RFC 4028": "setflag(1);"},
        modparams={"dialog": {"timeout_avp": "$avp(expires)"},
                   "sst": {"timeout_avp": "$avp(expires)", "sst_flag": 1,
                           "min_se": 1800, "reject_to_small": 0}})
    short = lab.call(ecscf, SOS, HERE, SUPPORTED, f"{EXPIRES}: 90")
    assert short.final.status == 200 and not short.final.lines("Require")
    untimed = lab.call(ecscf, SOS, HERE)
    assert psap.wait_for(
        "INVITE", call_id=untimed.call_id).header(EXPIRES) == "1800"
    assert untimed.final.header(EXPIRES) == "1800;refresher=uac"
