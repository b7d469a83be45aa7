# SPDX-License-Identifier: GPL-2.0-or-later
"""A caller behind NAT has audio through Debian's script and rtpengine."""

import pytest
from isolation import isolated
from media import (RTPPROXY_PORT, Stream, assert_audio, media_address,
                   mock_rtpproxy, rtpengine)
from softphone import HANDSET_TONE, PSAP_TONE, account, softphone, talk
from stock_support import (PATIENT, Site, arrival, final, hang_up, pick_up,
                           start)

from lab import Address, flows, wait_until


def assert_released(relay, invite):
    wait_until(lambda: not relay.carries(invite.call_id), "the relay's ports")


@pytest.mark.parametrize("transport, ended_by, antiflood", [
    ("udp", "caller", True), ("udp", "psap", False),
    ("tcp", "caller", False), ("tcp", "psap", True)])
@isolated
def test_unregistered_call(lab, transport, ended_by, antiflood):
    with rtpengine(lab) as relay:
        site = Site(lab, {"WITH_ANTIFLOOD": antiflood})
        caller, psap = site.caller(transport), site.north
        invite = arrival(psap, site.dial(caller))
        assert b"<gml:pos>" in invite.body
        answer = pick_up(psap, invite, caller)
        assert answer.uris("P-Asserted-Identity") == ["tel:112"]
        assert_audio(caller.stream, answer, psap.stream, invite)
        assert relay.carries(invite.call_id)
        if ended_by == "caller":
            hang_up(caller, answer, psap)
        else:
            hang_up(psap, invite, caller)
        assert_released(relay, invite)


@pytest.mark.parametrize("fault", [503, 603, "early media", "silence"])
@isolated
def test_audio_after_a_failover(lab, fault):
    with rtpengine(lab):
        site = Site(lab, params={} if fault == "silence" else PATIENT)
        caller = site.caller()
        first = arrival(site.north, site.dial(caller))
        if fault == "early media":
            announcement = Stream(site.north.address.host)
            site.north.reply(first, 183, announcement.sdp)
            assert_audio(caller.stream, caller.wait_for(183), announcement,
                         first)
            site.north.reply(first, 480)
        elif fault != "silence":
            site.north.reply(first, fault)
        invite = arrival(site.default, first)
        answer = pick_up(site.default, invite, caller)
        assert_audio(caller.stream, answer, site.default.stream, invite)
        hang_up(site.default, invite, caller)


@isolated
def test_audio_with_a_psap_that_was_passed_over(lab):
    with rtpengine(lab):
        site = Site(lab, params={})
        caller = site.caller()
        invite = arrival(site.north, site.dial(caller))
        site.default.reply(arrival(site.default, invite), 503)
        site.default.wait_for("ACK")
        answer = pick_up(site.north, invite, caller)
        assert_audio(caller.stream, answer, site.north.stream, invite)


@pytest.mark.parametrize("late", ["answer", "early dialog"])
@isolated
def test_audio_outlasts_the_bye_to_a_second_psap(lab, late):
    with rtpengine(lab) as relay:
        site = Site(lab, params={"silence_timeout": 300})
        caller, psap = site.caller(), site.default
        first = arrival(site.north, site.dial(caller))
        invite = arrival(psap, first)
        if late == "early dialog":
            site.north.reply(first, 180)
            hang_up(caller, caller.wait_for(180), site.north)
        answer = pick_up(psap, invite, caller)
        if late == "answer":
            site.north.reply(first, 200, Stream(site.north.address.host).sdp)
            arrival(site.north, caller.ack(second := final(caller, first)))
            assert_audio(caller.stream, answer, psap.stream, invite)
            hang_up(caller, second, site.north)
        assert relay.carries(invite.call_id)
        assert_audio(caller.stream, answer, psap.stream, invite)
        hang_up(caller, answer, psap)
        assert_released(relay, invite)


@pytest.mark.parametrize("delivery", ["plain", "ims"])
@isolated
def test_a_psap_that_is_a_registered_user_behind_nat(lab, delivery):
    at = lab.address()
    with rtpengine(lab):
        site = Site(lab, {"DEFAULT_PSAP": at.uri("desk"),
                          "DEFAULT_DELIVERY": delivery},
                    {"uri": at.uri("absent"), "delivery": delivery}, at=at,
                    replace={'is_method("REGISTER") || from_uri': "from_uri"})
        caller, desk = site.caller(), site.caller()
        assert final(desk, desk.send("REGISTER", f"To: <{at.uri('desk')}>",
                                     uri=site.server.uri)).status == 200
        invite = arrival(desk, site.dial(caller))
        assert invite.uri == desk.uri
        answer = pick_up(desk, invite, caller)
        assert_audio(caller.stream, answer, desk.stream, invite)
        hang_up(caller, answer, desk)


@isolated
def test_audio_follows_a_psaps_reinvite(lab):
    with rtpengine(lab) as relay:
        site = Site(lab)
        caller, psap = site.caller(), site.north
        invite = arrival(psap, site.dial(caller))
        pick_up(psap, invite, caller)
        desk = Stream(lab.address().host)
        offer = arrival(caller, psap.send("INVITE", desk.sdp, dialog=invite))
        assert media_address(offer).host == relay.host
        caller.reply(offer, 200, caller.stream.sdp)
        answer = final(psap, offer)
        route = f"Route: {invite.header('Record-Route')}"
        arrival(caller, psap.ack(answer, route))
        assert_audio(desk, answer, caller.stream, offer)


@pytest.mark.parametrize("status", [480, 487], ids=["refused", "cancelled"])
@isolated
def test_a_call_that_fails_frees_its_ports(lab, status):
    with rtpengine(lab) as relay:
        site = Site(lab)
        caller = site.caller()
        invite = arrival(site.north, request := site.dial(caller))
        assert relay.carries(invite.call_id)
        if status == 487:
            site.north.reply(invite, 180)
            caller.wait_for(180)
            site.north.reply(arrival(site.north, caller.cancel(request)), 200)
            site.north.reply(invite, 487)
        else:
            site.north.reply(invite, 503)
            site.default.reply(arrival(site.default, invite), 503)
        assert final(caller, request).status == status
        assert_released(relay, invite)


@isolated
def test_rtpproxy_is_asked_for_each_attempt(lab):
    relay = lab.address().host
    with mock_rtpproxy(relay) as commands:
        site = Site(lab, {"WITH_RTPENGINE": False})
        caller = site.caller()
        first = arrival(site.north, site.dial(caller))
        site.north.reply(first, 503)
        invite = arrival(site.default, first)
        answer = pick_up(site.default, invite, caller)
        for message in first, invite, answer:
            assert media_address(message) == Address(relay, RTPPROXY_PORT)
        assert "D" not in commands
        hang_up(site.default, invite, caller)
        assert "D" in commands


@isolated
def test_baresip_at_both_ends_after_a_failover(lab):
    """Over TCP the handset is not at its Via's address, as behind a NAT."""
    busy, desk = lab.psap(flows.reject(486)), lab.address()
    # baresip sends no location, so an LRF names the first PSAP.
    lrf = lab.psap(flows.redirect(f"<{busy.uri}>"), name="lrf")
    with rtpengine(lab) as relay:
        server = start(
            lab, {"DEFAULT_PSAP": desk.uri("desk"),
                  "DEFAULT_DELIVERY": "plain"},
            params={**PATIENT, "lrf_uri": lrf.uri, "lrf_timeout": 20000})
        with (softphone(lab, "psap", PSAP_TONE, desk,
                        f"<{desk.uri('desk')}>;regint=0") as psap,
              softphone(lab, "handset", HANDSET_TONE, lab.address(), account(
                  server.address.uri("alice"), server.address,
                  "tcp")) as handset):
            talk(handset, "112", psap, ended_by=psap)
            assert busy.received("INVITE")
            for phone in handset, psap:
                phone.wait_for_trace(f"^c=IN IP4 {relay.host}\\s")
