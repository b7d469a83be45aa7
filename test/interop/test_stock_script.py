# SPDX-License-Identifier: GPL-2.0-or-later
"""What cfg/emergency.cfg adds to Debian's script, and what it leaves alone.

No media relay runs here, and calls must get through all the same.
"""

import re
import socket
import ssl

import pytest
from ecscf_support import HERE
from isolation import isolated
from stock_support import PATIENT, Site, arrival, final, hang_up, pick_up

from lab import SDP, SOS, Body, Message, lookups, wait_until
from lab.dns import SILENT
from lab.process import TIMEOUT
from lab.stock import INCLUDE, STOCK

FLOOD = Body("text/plain", "x" * 50000)


def ordinary_call(lab, server, callee):
    """What the callee gets, and the caller, less what differs each time."""
    caller = lab.socket(to=server)
    callee.to = server
    user = server.address.uri("bob")
    assert final(callee, callee.send(
        "REGISTER", f"To: <{user}>", uri=server.uri)).status == 200
    invite = arrival(callee, caller.send(
        "INVITE", "P-Asserted-Identity: <tel:+15555550100>", uri=user))
    callee.reply(invite, 200, "P-Asserted-Identity: <tel:+15555550102>")
    answer = final(caller, invite)
    arrival(callee, caller.ack(answer))
    hang_up(callee, invite, caller)
    return [re.sub(r"127\.[\d.]+(:\d+)?|(tag|branch|rport)=[\w.]+|\w+@lab",
                   "", message.text)
            for message in (*callee.received(), *caller.received())]


@isolated
def test_an_ordinary_call_is_as_without_the_two_lines(lab):
    site = Site(lab, {"WITH_AUTH": False})
    without = lab.kamailio(STOCK.read_text("utf-8"), defines={
        "WITH_NAT": True, "WITH_RTPENGINE": True, "WITH_ANTIFLOOD": True})
    assert (ordinary_call(lab, site.server, lab.socket())
            == ordinary_call(lab, without, lab.socket()))


@pytest.mark.parametrize("antiflood", [False, True])
@isolated
def test_only_an_emergency_call_goes_unchallenged(lab, antiflood):
    site = Site(lab, {"WITH_ANTIFLOOD": antiflood})
    caller, elsewhere = site.caller(), lab.socket()
    assert final(caller, site.dial(caller, number="1120")).status == 407
    invite = arrival(site.north, site.dial(
        caller, f"Route: <{elsewhere.uri};lr>",
        'Proxy-Authorization: Digest username="alice", realm="example.com", '
        'nonce="1", uri="sip:112@example.com", response="2"'))
    assert invite.uris("Route") == [f"{site.north.uri};lr"]
    assert not invite.header("Proxy-Authorization")
    arrival(site.default, caller.send("INVITE", uri=SOS))
    arrival(site.default,
            site.dial(caller, headers=["Geolocation-Routing: no"]))
    elsewhere.assert_nothing()


@isolated
def test_a_banned_address_can_call_cancel_and_hang_up(lab):
    site = Site(lab)
    caller, psap = site.caller(), site.north

    def is_banned():
        caller.send("OPTIONS", uri=site.server.uri)
        return site.server.rpc("htable.dump", "ipban")

    wait_until(is_banned, "the ban")
    ordinary = site.dial(caller, number="1120")

    invite = arrival(psap, request := site.dial(caller))
    psap.reply(invite, 180)
    caller.wait_for(180)
    psap.reply(arrival(psap, caller.cancel(request)), 200)
    psap.reply(invite, 487)
    caller.ack(final(caller, request))

    invite = arrival(psap, site.dial(caller))
    hang_up(caller, pick_up(psap, invite, caller), psap)
    caller.assert_nothing(call_id=ordinary.call_id)
    wait_until(lambda: site.server.rpc("tm.stats")["current"] == 0,
               "tm to free the transactions")


@isolated
def test_a_caller_over_tls(lab):
    site = Site(lab)
    tls, writer = site.server.tls, site.caller("tls")
    context = ssl.create_default_context(cafile=site.server.authority.file)
    with context.wrap_socket(
            socket.create_connection((tls.host, tls.port), TIMEOUT),
            server_hostname=tls.host) as connection:
        def receive(start):
            while not (data := connection.recv(65535)).startswith(start):
                assert data
            return Message(data)

        connection.sendall(writer.compose("INVITE", uri=tls.uri("112")))
        invite = site.default.wait_for("INVITE")
        site.default.reply(invite, 200)
        assert receive(b"SIP/2.0 200").uris("P-Asserted-Identity") == [
            "tel:112"]
        site.default.send("BYE", dialog=invite)
        assert receive(b"BYE ").call_id == invite.call_id


@isolated
def test_a_dialog_leads_only_to_its_other_end(lab):
    site = Site(lab)
    caller, psap, elsewhere = site.caller(), site.north, lab.socket()
    answer = pick_up(psap, arrival(psap, site.dial(caller)), caller)
    assert final(caller, caller.send(
        "INFO", dialog=answer, uri=elsewhere.uri)).status == 403
    hang_up(caller, answer, psap)
    assert final(caller, caller.send("UPDATE", dialog=answer)).status == 481
    elsewhere.assert_nothing()


@isolated
def test_the_psap_can_hang_up_after_fix_nated_contact(lab):
    site = Site(lab, replace={"set_contact_alias();": "fix_nated_contact();"})
    caller = site.caller()
    invite = arrival(site.north, site.dial(caller))
    assert invite.uris("Contact") == [caller.address.uri("alice")]
    pick_up(site.north, invite, caller)
    hang_up(site.north, invite, caller)


@isolated
def test_a_call_outlives_a_restart_on_broken_tables(lab):
    site = Site(lab, {"STATE_DIR": lab.directory / "state", "WITH_TLS": False})
    caller = site.caller()
    invite = arrival(site.north, site.dial(caller))
    pick_up(site.north, invite, caller)
    site.tables.write("areas.geojson", "{")
    site.server.restart()
    hang_up(site.north, invite, caller)
    arrival(site.north, site.dial(caller))


@isolated
def test_a_named_psap_with_and_without_the_dns(lab):
    dns, psap = lab.dns(), lab.socket()
    dns.srv("_sip._udp.psap.example.org", psap.address)
    dns.delay = 0.2  # so that the first call has to wait
    site = Site(lab, {"DEFAULT_PSAP": "sip:desk@psap.example.org"},
                params={**PATIENT, "dns_timeout": 20000})
    caller = site.caller()
    first = arrival(psap, caller.send("INVITE", uri=SOS))
    assert "nat=yes" in first.header("Record-Route")
    pick_up(psap, first, caller)
    dns.fault = SILENT
    site.server.wait_for_log("no full answer")
    pick_up(psap, arrival(psap, caller.send("INVITE", uri=SOS)), caller)


@isolated
def test_a_psap_may_ring_for_longer_than_an_ordinary_callee(lab):
    site = Site(lab, replace={'"fr_inv_timer", 120000': '"fr_inv_timer", 300'})
    caller = site.caller()
    invite = arrival(site.default, caller.send("INVITE", uri=SOS))
    site.default.reply(invite, 180)
    site.default.assert_nothing("CANCEL", within=1.5)
    pick_up(site.default, invite, caller)


@isolated
def test_a_psap_that_refuses_the_form_is_asked_again(lab):
    site = Site(lab, {"DEFAULT_DELIVERY": "sip"})
    caller, psap = site.caller(), site.default
    first = arrival(psap,
                    site.dial(caller, headers=["Geolocation-Routing: no"]))
    assert first.uri == psap.uri
    psap.reply(first, 415)
    assert arrival(psap, first).header("Content-Type") == "application/sdp"


@pytest.mark.parametrize("antiflood", [False, True])
@isolated
def test_a_flood_of_emergency_calls_holds_only_its_share(lab, antiflood):
    psap, sink = lab.socket(), lab.socket()
    site = Site(lab, {"DEFAULT_PSAP": sink.uri, "WITH_TLS": False,
                      "WITH_ANTIFLOOD": antiflood}, shm_mb=16,
                columns={"uri": psap.uri})
    flooder = site.caller()
    for _ in range(60):
        arrival(sink, flooder.send("INVITE", FLOOD, uri=SOS))
        sink.forget()
    refused = site.server.count("over_share")
    request = site.dial(flooder, f"Subject: {'x' * 8000}")
    invite = arrival(psap, request)
    assert site.server.count("over_share") == refused + 1
    arrival(psap, flooder.cancel(request))
    psap.reply(invite, 487)
    arrival(psap, flooder.ack(final(flooder, request)))

    invite = arrival(psap, site.dial(site.caller()))
    psap.reply(invite, 503)
    arrival(sink, invite)


@isolated
def test_a_lost_server_can_be_set_after_the_include(lab):
    psap = lab.socket()
    lost = lab.http(lookups.mapping(psap.uri))
    site = Site(lab, params={**PATIENT, "lookup_timeout": 20000,
                             "lost_url": f"http://{lost.address}/lost"})
    caller = site.caller()
    invite = arrival(psap, site.dial(caller))
    pick_up(psap, invite, caller)
    hang_up(psap, invite, caller)


@pytest.mark.parametrize("refresh", [None, "UPDATE", "INVITE"])
@isolated
def test_a_caller_may_hide_where_policy_allows(lab, refresh):
    site = Site(lab, params={**PATIENT, "suppress_identity": 1})
    caller, psap = site.caller(), site.north
    invite = arrival(psap, site.dial(caller, "Privacy: user"))
    pick_up(psap, invite, caller)
    [target] = invite.uris("Contact")
    if refresh:
        caller.reply(arrival(caller, psap.send(refresh, dialog=invite)), 200)
        [target] = psap.wait_for(200, refresh).uris("Contact")
    bye = arrival(caller, psap.send("BYE", dialog=invite, uri=target))
    assert bye.uri == caller.uri
    caller.reply(bye, 200)
    assert final(psap, bye).status == 200
    assert not [message for message in psap.received()
                if "alice" in message.text]


@isolated
def test_plain_holds_within_the_dialog(lab):
    site = Site(lab, columns={"delivery": "plain"})
    caller, psap = site.caller(), site.north
    answer = pick_up(psap, arrival(psap, site.dial(caller)), caller)
    update = arrival(psap, caller.send("UPDATE", HERE, dialog=answer))
    assert update.body == SDP.data


@isolated
def test_a_call_that_tm_cannot_relay_is_edited_all_the_same(lab):
    include = lab.directory / "emergency.cfg"
    include.write_text(INCLUDE.read_text().replace(
        "while(!t_relay())", "t_newtran();while(1)"))
    site = Site(lab, {"DEFAULT_DELIVERY": "plain"},
                params={"suppress_identity": 1},
                replace={str(INCLUDE): str(include)})
    invite = arrival(site.default, site.dial(site.caller(), "Privacy: user"))
    assert "alice" not in invite.text and b"gml" not in invite.body


@pytest.mark.parametrize("antiflood", [False, True])
@isolated
def test_an_untidy_call_gets_through(lab, antiflood):
    site = Site(lab, {"WITH_ANTIFLOOD": antiflood})
    caller = site.caller()
    psap = site.default
    for header in ("Expires: soon", "From: <sip:alice@ims_core>;tag=1",
                   "To: <sip:112@ims_core>", "To: <112>", "Max-Forwards: x"):
        invite = arrival(psap, caller.send("INVITE", header, uri=SOS))
        hang_up(caller, pick_up(psap, invite, caller), psap)
    for to in "sip:112@ims_core", SOS:
        invite = arrival(psap, caller.send("INVITE", f"To: <{to}>",
                                           uri="sip:112@ims_core"))
        pick_up(psap, invite, caller)
        hang_up(psap, invite, caller)
    first = arrival(site.north, site.dial(caller, "To: <112>"))
    site.north.reply(first, 503)
    pick_up(psap, arrival(psap, first), caller)


@isolated
def test_an_untidy_reply_to_an_ordinary_call_is_still_dropped(lab):
    site = Site(lab, {"WITH_AUTH": False}, modparams={"tm": {"wt_timer": 100}})
    caller, phone = (lab.socket(to=site.server) for _ in range(2))
    user = site.server.address.uri("bob")
    final(phone, phone.send("REGISTER", f"To: <{user}>", uri=site.server.uri))
    message = arrival(phone, caller.send("MESSAGE", uri=user))
    phone.reply(message, 200, "To: <112>;tag=1")
    site.server.wait_for_log("Malformed SIP response")
    phone.reply(message, 202)
    assert final(caller, message).status == 202
    wait_until(lambda: site.server.rpc("tm.stats")["current"] == 0,
               "tm to free the transactions")


@pytest.mark.parametrize("antiflood", [False, True])
@isolated
def test_an_ordinary_dialog_may_have_112_as_its_contact(lab, antiflood):
    """As a PSAP's callback has."""
    site = Site(lab, {"WITH_AUTH": False, "WITH_ANTIFLOOD": antiflood})
    psap, phone = (lab.socket(to=site.server) for _ in range(2))
    psap.uri, user = psap.address.uri("112"), site.server.address.uri("bob")
    final(phone, phone.send("REGISTER", f"To: <{user}>", uri=site.server.uri))
    invite = arrival(phone, psap.send("INVITE", uri=user))
    pick_up(phone, invite, psap)
    psap.reply(arrival(psap, phone.send("INVITE", dialog=invite)), 200)
    route = f"Route: {invite.header('Record-Route')}"
    ack = arrival(psap, phone.ack(final(phone, invite), route))
    assert ack.lines("Max-Forwards") == ["69"]
    hang_up(phone, invite, psap)


@isolated
def test_a_late_200_names_no_call_taker(lab):
    site = Site(lab, modparams={"tm": {"wt_timer": 100}})
    caller = site.caller()
    invite = arrival(site.north, site.dial(caller))
    for subject in "first", "late":
        site.north.reply(invite, 200, f"Subject: {subject}",
                         "P-Asserted-Identity: <sip:taker@psap.example.org>")
        assert caller.wait_for(200).uris("P-Asserted-Identity") == ["tel:112"]
        wait_until(lambda: not site.server.rpc("tm.stats")["current"],
                   "the transaction to go")
