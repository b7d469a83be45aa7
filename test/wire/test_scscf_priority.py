# SPDX-License-Identifier: GPL-2.0-or-later
"""Emergencies come before the S-CSCF's limits (24.229 5.4.1.1)."""

from lab import FINAL, SOS, wait_until
from scscf_support import ALICE, Core, arrival


def burst(peer, count=10):
    """Ordinary calls, more at once than any limit of these tests allows."""
    return [peer.send("INVITE", uri=ALICE) for _ in range(count)]


def statuses(peer, requests):
    return [peer.wait_for(FINAL, call_id=m.call_id).status for m in requests]


def test_emergencies_pass_the_rate_limit(lab):
    core = Core(lab, {"RATE_LIMIT": 2},
                modparams={"pipelimit": {"timer_interval": 600}})
    wait_until(lambda: set(statuses(core.pcscf, burst(core.pcscf, 100)))
               == {503}, "the limit")
    assert core.try_register().status == 503
    assert core.register_sos().status == 200
    arrival(core.ecscf, core.dial())


def test_emergencies_pass_pike(lab):
    core = Core(lab, modparams={"pike": {"reqs_density_per_unit": 5,
                                         "sampling_time_unit": 600}})
    core.register_sos()
    burst(core.gateway, 100)
    core.scscf.wait_for_log("PIKE - BLOCKing")
    ordinary = burst(core.gateway, 1)[0]
    arrival(core.ecscf, core.gateway.send("INVITE", uri=SOS))
    arrival(core.sos_pcscf, core.call_back())
    assert core.register(f"Contact: {core.sos_contact}",
                         via=core.gateway).status == 200
    core.gateway.assert_nothing(call_id=ordinary.call_id)


def test_wrong_passwords_forfeit_the_priority_of_that_user(lab):
    core = Core(lab, {"RATE_LIMIT": 2},
                modparams={"pipelimit": {"timer_interval": 600}})
    wait_until(lambda: set(statuses(core.pcscf, burst(core.pcscf, 100)))
               == {503}, "the limit")
    for _ in range(10):
        assert core.register_sos(password="wrong").status == 401
    assert core.try_register(f"Contact: {core.sos_contact}").status == 503
    assert core.register_sos(user="bob").status == 200
