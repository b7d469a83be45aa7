# SPDX-License-Identifier: GPL-2.0-or-later
"""The E-CSCF as a proxy: 24.229 5.11.2 steps 1A, 6a, 9 and 13."""

import pytest

from ecscf_support import (ADDRESSES, CHARGING, HERE, VECTOR, answered, loose,
                           records, route_to, start, wait_until_forgotten)
from lab import SOS, Ack, Receive, Reply, Send, flows


def test_e1_other_requests_are_forbidden(lab):
    psap = lab.psap()
    ecscf = start(lab, default=psap)
    for flow in (flows.call("tel:+15555550123", HERE),
                 flows.request("MESSAGE", "sip:bob@ims.example.com"),
                 flows.request("FOO", "urn:service:counseling")):
        assert lab.sipp(flow, to=ecscf).wait().final.status == 403
    psap.assert_nothing()


@pytest.mark.parametrize("method", ["INVITE", "MESSAGE", "FOO"])
def test_e2_ip_psap(lab, method):
    psap = lab.psap()
    ecscf = start(lab, psap)
    parts = [HERE, route_to(ecscf), *CHARGING]
    flow = (flows.call(SOS, *parts) if method == "INVITE"
            else flows.request(method, SOS, *parts))
    assert lab.sipp(flow, to=ecscf).wait().final.status == 200
    request = psap.wait_for(method)
    assert request.uri == SOS
    assert request.uris("Route") == loose(psap)
    [recorded] = request.uris("Record-Route")
    assert recorded.startswith(f"{ecscf.uri};lr")
    assert not request.lines(VECTOR) and not request.lines(ADDRESSES)
    assert request.body == HERE.data


@pytest.mark.parametrize("own", [True, False], ids=["after-own", "alone"])
@pytest.mark.parametrize("lr", [";lr", ""], ids=["loose", "strict"])
def test_foreign_route_does_not_divert_the_call(lab, own, lr):
    psap, default = lab.psap(flows.reject(503)), lab.psap()
    stranger = lab.socket()
    ecscf = start(lab, psap, default=default)
    routes = [*(loose(ecscf) if own else []), stranger.uri + lr]
    caller = lab.call(ecscf, SOS, HERE, *(f"Route: <{r}>" for r in routes))
    assert caller.final.status == 200
    for peer in (psap, default):
        invite = peer.wait_for("INVITE")
        assert invite.uri == SOS
        assert invite.uris("Route") == loose(peer, *([stranger] if lr else []))
    stranger.assert_nothing()


def test_number_at_the_ecscfs_own_address(lab):
    psap = lab.psap()
    ecscf = start(lab, psap)
    uri = ecscf.address.uri("112")
    assert lab.call(ecscf, uri, HERE, route_to(ecscf)).final.status == 200
    invite = psap.wait_for("INVITE")
    assert (invite.uri, invite.uris("Route")) == (uri, loose(psap))


def test_method_refused_by_policy(lab):
    psap = lab.psap()
    ecscf = start(lab, default=psap, params={"refused_methods": "MESSAGE,FOO"})
    for method in ("MESSAGE", "FOO"):
        refusal = lab.sipp(flows.request(method), to=ecscf).wait().final
        assert refusal.status == 405
        assert "INVITE" in refusal.values("Allow")
        assert method not in refusal.values("Allow")
    psap.assert_nothing()
    assert lab.call(ecscf).final.status == 200


def test_prack_and_update_before_the_answer(lab):
    psap = lab.psap([Receive("INVITE"),
                     Reply(183, "Require: 100rel", "RSeq: 1"),
                     Receive("PRACK"), Reply(200), Receive("UPDATE"),
                     Reply(200), Send("UPDATE"), Receive(200),
                     Reply(200, to="INVITE"), Receive("ACK")], calls=1)
    caller = lab.sipp([Send("INVITE", "Supported: 100rel", uri=SOS),
                       Receive(183), Send("PRACK", "RAck: 1 1 INVITE"),
                       Receive(200), Send("UPDATE"), Receive(200),
                       Receive("UPDATE"), Reply(200), Receive(200), Ack()],
                      to=start(lab, default=psap)).wait()
    psap.wait()
    assert psap.wait_for("PRACK").header("RAck") == "1 1 INVITE"
    assert len(caller.wait_for("UPDATE").values("Via")) == 2


@pytest.mark.parametrize("side", ["caller", "psap"])
def test_requests_within_the_dialog(lab, side):
    speak = [Send("INVITE"), Receive(200), Ack(), Send("UPDATE"), Receive(200),
             Send("INFO"), Receive(200), flows.hang_up()]
    listen = flows.until_bye()
    psap = lab.psap(answered(speak if side == "psap" else listen), calls=1)
    ecscf = start(lab, default=psap)
    caller = lab.sipp([flows.connect(), speak if side == "caller" else listen],
                      to=ecscf).wait()
    psap.wait()
    listener = psap if side == "caller" else caller
    requests = [m for m in listener.received() if not m.status][-5:]
    assert [m.method for m in requests] == [
        "INVITE", "ACK", "UPDATE", "INFO", "BYE"]
    for request in requests:
        assert len(request.values("Via")) == 2 and not request.lines("Route")
    wait_until_forgotten(ecscf)


def test_cancel_reaches_the_psap(lab):
    psap = lab.psap(flows.ring())
    ecscf = start(lab, psap)
    caller = lab.sipp(flows.cancelled_call(SOS, HERE), to=ecscf).wait()
    assert caller.final.status == 487
    assert psap.wait_for("CANCEL").uris("Route") == loose(psap)
    wait_until_forgotten(ecscf)


@pytest.mark.parametrize("status, ends", [(200, True), (481, True),
                                          (403, False)])
def test_record_lasts_until_a_bye_ends_the_call(lab, status, ends):
    psap = lab.psap(answered(Receive("BYE"), Reply(status)))
    ecscf = start(lab, default=psap)
    caller = lab.socket(to=ecscf)
    caller.send("INVITE", uri=SOS)
    caller.ack(ok := caller.wait_for(200))
    kept = sorted(records(ecscf))
    assert [key.partition(":")[0] for key in kept] == ["dialog", "ends"]
    caller.send("BYE", dialog=ok)
    caller.wait_for(status, "BYE")
    assert sorted(records(ecscf)) == ([] if ends else kept)


@pytest.mark.parametrize("final", [200, 486])
def test_no_record_is_left_when_workers_race(lab, final):
    """The 180 and the final response come at once, to different workers."""
    then = Receive("ACK") if final == 486 else [Receive("BYE"), Reply(200)]
    psap = lab.psap([Receive("INVITE"), Reply(180), Reply(final), then],
                    record=False)
    # Without dialog, which logs its own share of that race as CRITICAL.
    ecscf = start(lab, default=psap, children=4, shm_mb=64,
                  replace={"dlg_manage();": "setflag(2);"})
    lab.sipp(flows.call(), to=ecscf, calls=500, record=False,
             options=["-l", "20"]).wait(timeout=60)
    wait_until_forgotten(ecscf)
