# SPDX-License-Identifier: GPL-2.0-or-later
"""Each function's example in doc/reference.md runs and does what it says."""

import re
from http.client import HTTPConnection
from urllib.parse import unquote

import pytest
from example_script import FUNCTIONS, PSAP_IDENTITY, Examples
from isolation import isolated

from lab import (CALLER, NORTH, NORTH_CELL, SDP, SOS, SOUTH, Body, located,
                 lookups, pidf)

PAI = "P-Asserted-Identity"
BOB = "sip:bob@example.com"
CELL = NORTH_CELL.header()
VECTOR = "P-Charging-Vector: icid-value=abc;orig-ioi=visited.example.org"
SOS_CONTACT = "Contact: <sip:ue@ue.example.com;sos>"
IMEI = ("Contact: <sip:ue@ue.example.com>;"
        '+sip.instance="<urn:gsma:imei:90420156-025763-0>"')
CALLBACK = "Priority: psap-callback", f"{PAI}: <{PSAP_IDENTITY}>"
HERE = located(pidf.point(*NORTH))

# The example, a request for it, and the outcome. That is a pattern for the
# request at the far end ("!" if it must not match), or the caller's status.
CASES = [
    ("is_emergency_ruri", "INVITE", BOB, 403),
    ("is_emergency_ruri", "INVITE", "tel:112", "^INVITE tel:112"),
    ("is_emergency_test", "INVITE", "urn:service:test.sos", "Went: ECSCF"),
    ("is_emergency_register", "REGISTER", BOB, "Went: RATE_LIMIT"),
    ("is_emergency_register", "REGISTER", BOB, SOS_CONTACT, "!Went"),
    ("is_psap_callback", "INVITE", BOB, *CALLBACK, "Went: BARRING"),
    ("emergency_run_route", "INVITE", SOS, "Went: EARLY"),
    ("ecscf_select_psap", "INVITE", SOS, CELL, "Route: <sip:north@"),
    ("ecscf_set_location", "INVITE", SOS, "Route: <sip:north@"),
    ("ecscf_prefer_psap", "INVITE", SOS,
     "From: <sip:a@campus.example.org>;tag=1", "Route: <sip:security@"),
    ("ecscf_route_lrf", "INVITE", SOS, "Route: <sip:lrf@"),
    ("ecscf_lookup", "INVITE", SOS, HERE, "Route: <sip:lost@"),
    ("ecscf_lookup", "INVITE", SOS, "Route: <sip:default@"),
    ("ecscf_method_allowed", "MESSAGE", SOS, 405),
    ("ecscf_callback_number", "INVITE", SOS, IMEI, r"<tel:911\d{7}>"),
    ("ecscf_mark_cpc", "INVITE", SOS, f"{PAI}: <tel:+15555550100>",
     "0100;cpc=emergency"),
    ("ecscf_apply_privacy", "INVITE", SOS, "Privacy: id", "From: .*nonymous"),
    ("ecscf_is_spare_dialog", "INVITE", SOS, "Went: MEDIA_RELAY"),
    ("pcscf_emerg_screen_from_ue", "INVITE", SOS, f"{PAI}: <{BOB}>", "!bob"),
    ("pcscf_emerg_add_path", "REGISTER", BOB, "Path: <sip:"),
    ("pcscf_emerg_refuse_registration", "REGISTER",
     "sip:no-agreement.example.org", SOS_CONTACT, 403),
    ("pcscf_emerg_set_urn", "INVITE", "tel:112",
     f"(?s)^INVITE {SOS} .*Went: EMERGENCY"),
    ("pcscf_emerg_has_priority", "INVITE", BOB, "Went: RATE_LIMIT"),
    ("pcscf_emerg_has_priority", "INVITE", SOS, "!Went"),
    ("pcscf_emerg_add_priority", "INVITE", SOS, "Resource-Priority: esnet.1"),
    ("pcscf_emerg_select_ecscf", "INVITE", SOS, "Route: <sip:first@"),
    ("pcscf_emerg_needs_380", "INVITE", SOS, 380),
    ("pcscf_emerg_reply_380", "INVITE", SOS, 380),
    ("scscf_emerg_is_deregister", "REGISTER", BOB, SOS_CONTACT, "Expires: 0",
     501),
    ("scscf_emerg_is_subscribe", "SUBSCRIBE", BOB, SOS_CONTACT, "Event: reg",
     489),
    ("scscf_emerg_is_contact", "REGISTER", BOB, "Went: THIRD_PARTY"),
    ("scscf_emerg_is_contact", "REGISTER", BOB, SOS_CONTACT, "!Went"),
    ("scscf_emerg_is_registered", "INVITE", BOB, "Went: REAUTHENTICATE"),
    # A profile needs an HSS, which test/ims has.
    ("scscf_emerg_associate", "REGISTER", BOB, SOS_CONTACT, 403),
    ("as_emerg_is_private", "INVITE", SOS,
     "P-Private-Network-Indication: example.com", "Went: RELAY"),
    ("as_emerg_is_roaming", "INVITE", SOS, CELL, "Went: ROAMER"),
    ("as_emerg_reply_380", "INVITE", SOS, CELL, 380),
    ("as_emerg_assert_tel", "INVITE", SOS, rf"{PAI}: <tel:\+15555550143>"),
    ("as_emerg_mark", "INVITE", "tel:112", f"^INVITE {SOS} "),
    ("as_emerg_select_ecscf", "INVITE", SOS, "Route: <sip:ecscf@"),
    ("lrf_redirect", "INVITE", SOS, 503),
]
# The same for an E-CSCF's request and a pattern for the LRF's redirect.
REDIRECTS = [
    ("lrf_await_keys", CELL, "Contact: .*1555555017"),
    ("lrf_lookup", HERE, "Contact: <sip:lost@"),
    ("lrf_select_psaps", CELL, "Contact: <sip:north@"),
    ("lrf_charging", VECTOR, "icid-value=abc.*term-ioi=.*ims.example.net"),
    ("lrf_assign_keys", CELL, "Contact: .*1555555017"),
]
covered = {case[0] for case in CASES + REDIRECTS}


def runs(*names):
    """Says which examples a test runs."""
    covered.update(names)
    return lambda test: test


@pytest.fixture(scope="module")
def shared(shared_lab):
    lost = shared_lab.http(lookups.lost_error("notFound"))
    examples = Examples(shared_lab, lost_url=lost.url)
    lost.answer = lookups.mapping(examples.far.address.uri("lost"))
    return examples


@pytest.fixture
def x(shared, shared_lab):
    """The examples, with a new handset. A failure shows shared_lab."""
    shared.new_handset()
    return shared


def test_no_example_is_left_out():
    assert covered == set(FUNCTIONS)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_one_request(x, case):
    name, method, uri, *parts, outcome = case
    if isinstance(outcome, int):
        reply = x.answered(name, method, *parts, uri=uri)
        x.passed("is_emergency_ruri")  # The one worker has finished with it.
        assert reply.status == outcome
        assert not x.far.received(call_id=reply.call_id)
    else:
        text = x.passed(name, method, *parts, uri=uri).text
        found = re.search(outcome.removeprefix("!"), text)
        assert bool(found) != outcome.startswith("!")


@pytest.mark.parametrize("name, part, pattern", REDIRECTS,
                         ids=[case[0] for case in REDIRECTS])
def test_redirect(x, name, part, pattern):
    redirect = x.answered(name, "INVITE", part, by=x.far)
    assert redirect.status == 300 and re.search(pattern, redirect.text)


@runs("emergency_open_callback_window", "emergency_open_callback_window_for")
@pytest.mark.parametrize("suffix, user", [("", "tel:+15555550141"),
                                          ("_for", "tel:+15555550142")])
def test_callback_window(x, suffix, user):
    def went():
        return x.passed("is_psap_callback", "INVITE", *CALLBACK,
                        uri=user).header("Went")

    assert went()
    x.passed(f"emergency_open_callback_window{suffix}", "INVITE",
             *([] if suffix else [f"{PAI}: <{user}>"]))
    assert not went()


@runs("emergency_guard_dialog", "emergency_check_dialog",
      "pcscf_emerg_save_flow", "pcscf_emerg_in_dialog")
@pytest.mark.parametrize("first, later", [
    ("emergency_guard_dialog", "emergency_check_dialog"),
    ("pcscf_emerg_save_flow", "pcscf_emerg_in_dialog")])
def test_dialog(x, first, later):
    ok = x.reply(x.passed(first), 200)
    assert x.answered(later, "INFO", "Call-ID: other", dialog=ok).status == 403
    x.passed(later, "BYE", dialog=ok)


@runs("emergency_resolve", "emergency_next_address")
@isolated
def test_names(lab):
    dns = lab.dns()
    x, second = Examples(lab, dns_timeout=20000), lab.socket()
    dns.srv("_sip._udp.scscf.ims.example.net", x.far.address, second.address)
    x.passed("emergency_resolve", "OPTIONS", uri="sip:scscf.ims.example.net")
    register = x.passed("emergency_next_address", "REGISTER", uri=BOB)
    x.far.reply(register, 503)
    x.arrival(register, at=second)


@runs("emergency_pass_reply")
def test_untidy_reply_passes(x):
    name = "emergency_pass_reply"
    assert x.reply(x.passed(name), 200, f"Example: {name}",
                   "Content-Length: 5").status == 200


def fetch(x, name, path):
    connection = HTTPConnection(x.http.host, x.http.port, timeout=20)
    try:
        connection.request("GET", path, headers={"Example": name})
        response = connection.getresponse()
        return response.status, response.read().decode()
    finally:
        connection.close()


@runs("emergency_send_metrics")
def test_metrics(x):
    assert "# TYPE" in fetch(x, "emergency_send_metrics", "/metrics")[1]
    assert fetch(x, "emergency_send_metrics", "/other")[0] == 404


@runs("emergency_admit")
def test_a_source_beyond_its_share(x):
    def went():
        invite = x.passed("emergency_admit", "INVITE", "X: " + "x" * 30000)
        x.far.reply(invite, 180)
        return invite.header("Went")

    assert not went()
    assert any(went() for _ in range(50))


@runs("emergency_prepare_stateless", "emergency_follow_stateless")
def test_stateless(x):
    invite = x.send("emergency_prepare_stateless", "INVITE", CELL)
    assert "sip:north@" in x.arrival(invite).header("Route")
    cancel = x.ue.cancel(invite, "Example: emergency_follow_stateless")
    assert "sip:north@" in x.arrival(cancel).header("Route")


@runs("emergency_check_ue", "emergency_check_ue_as")
@pytest.mark.parametrize("name", ["emergency_check_ue",
                                  "emergency_check_ue_as"])
def test_faults_are_logged(x, name):
    x.passed(name, "INVITE", f"User-Agent: model-{name}")
    x.server.wait_for_log(rf"model-{name}: \w")


@runs("ecscf_next_psap", "pcscf_emerg_next_ecscf", "as_emerg_next_ecscf")
@pytest.mark.parametrize("name, second, status", [
    ("ecscf_next_psap", "default", 480),
    ("pcscf_emerg_next_ecscf", "second", 380),
    ("as_emerg_next_ecscf", "default", 480)])
def test_failover(x, name, second, status):
    invite = x.send(name, "INVITE", CELL)
    x.far.reply(x.arrival(invite), 480)
    again = x.arrival(invite)
    assert f"sip:{second}@" in again.header("Route")
    assert x.reply(again, 480).status == status


@runs("ecscf_route_eatf")
def test_eatf(x):
    invite = x.passed("ecscf_route_eatf", "INVITE", IMEI,
                      f"Route: <{x.server.uri};lr>")
    assert "sip:eatf@" in invite.header("Route") and invite.header("Went")


@runs("ecscf_charging")
def test_charging(x):
    invite = x.passed("ecscf_charging", "INVITE", VECTOR)
    assert not invite.header("P-Charging-Vector")
    assert "icid-value=abc" in x.reply(invite, 200).header("P-Charging-Vector")


def test_privacy_is_undone_in_replies(x):
    invite = x.passed("ecscf_apply_privacy", "INVITE", "Privacy: id")
    assert x.reply(invite, 200).uris("From") == [CALLER]


@runs("ecscf_session_timer")
def test_session_timer(x):
    invite = x.passed("ecscf_session_timer", "INVITE", "Supported: timer")
    assert invite.header("Session-Expires") == "1800"
    assert x.reply(invite, 200).header("Require") == "timer"


@runs("ecscf_apply_delivery")
def test_plain_delivery(x):
    ok = x.reply(x.passed("ecscf_apply_delivery"), 200)
    update = x.passed("ecscf_apply_delivery", "UPDATE", HERE, dialog=ok)
    assert update.body.strip() == SDP.data.strip()


@runs("rewrite_emergency_pai", "pcscf_emerg_screen_to_ue")
def test_replies(x):
    ok = x.reply(x.passed("rewrite_emergency_pai"), 200, f"{PAI}: <{BOB}>")
    assert ok.uris(PAI) == ["tel:112"]
    ok = x.reply(x.passed("pcscf_emerg_screen_to_ue"), 200, VECTOR)
    assert not ok.header("P-Charging-Vector")


@runs("ecscf_handle_subscribe")
def test_subscriber(x):
    ok = x.answered("ecscf_handle_subscribe", "SUBSCRIBE", "Event: dialog",
                    uri=x.server.uri, by=x.far)
    assert ok.status == 200
    x.far.reply(x.far.wait_for("NOTIFY", call_id=ok.call_id), 200)


def register(x, suffix=""):
    """With the P-CSCF; returns the Path."""
    contact = f"Contact: <{x.ue.uri}{suffix}>;expires=600"
    request = x.passed("pcscf_emerg_save_registration", "REGISTER", contact,
                       uri=BOB)
    path = request.header("Path")
    x.reply(request, 200, contact, f"Path: {path}",
            f"Service-Route: <{x.far.address.uri('orig')};lr>",
            f"P-Associated-URI: <{CALLER}>, <tel:+15555550100>")
    return path


@runs("pcscf_emerg_save_registration", "pcscf_emerg_only")
def test_emergency_registration(x):
    x.passed("pcscf_emerg_only", uri=BOB)
    register(x, ";sos")
    assert x.answered("pcscf_emerg_only", uri=BOB).status == 403


@runs("pcscf_emerg_service_route", "pcscf_emerg_assert_identity",
      "pcscf_emerg_route_to_ue")
def test_normal_registration(x):
    path = register(x)
    assert "sip:orig@" in x.passed("pcscf_emerg_service_route",
                                   uri=BOB).header("Route")
    assert x.passed("pcscf_emerg_assert_identity").uris(PAI) == [
        CALLER, "tel:+15555550100"]
    x.arrival(x.send("pcscf_emerg_route_to_ue", "INVITE", f"Route: {path}",
                     uri=x.ue.uri, by=x.far), at=x.ue)


@runs("scscf_emerg_save", "scscf_emerg_lookup", "scscf_emerg_find_user")
@pytest.mark.parametrize("name", ["scscf_emerg_lookup",
                                  "scscf_emerg_find_user"])
def test_callback(x, name):
    user = f"sip:{name}@example.com"
    parts = f"To: <{user}>", f"Contact: <{x.ue.uri};sos>"
    assert x.answered("scscf_emerg_save", "REGISTER", *parts,
                      uri=BOB).status == 200
    x.passed("emergency_open_callback_window", "REGISTER", *parts, uri=BOB)
    assert not x.passed("scscf_emerg_is_registered", uri=user).header("Went")
    x.arrival(x.send(name, "INVITE", *CALLBACK, uri=user, by=x.far), at=x.ue)


@runs("as_emerg_track_session", "as_emerg_is_precluded")
def test_hold_is_refused(x):
    ok = x.reply(x.passed("as_emerg_track_session"), 200)
    x.ue.ack(ok, "Example: as_emerg_track_session")
    x.passed("as_emerg_track_session", "INFO", dialog=ok)
    hold = Body("application/sdp", SDP.data + b"a=sendonly\r\n")
    assert x.answered("as_emerg_is_precluded", "INVITE", hold,
                      dialog=ok).status == 403


@runs("lrf_add_location", "lrf_serve_location")
def test_location_by_reference(x):
    redirect = x.answered("lrf_add_location", "INVITE", CELL, by=x.far)
    path = re.search(rf"{x.http}(/[^>]*)>", unquote(redirect.text))[1]
    status, body = fetch(x, "lrf_serve_location", path)
    assert status == 200 and "11.5" in body


@runs("lrf_subscribe", "lrf_handle_notify")
def test_lrf_follows_a_call(x):
    x.answered("lrf_subscribe", "INVITE", CELL, by=x.far)
    subscribe = x.far.wait_for("SUBSCRIBE")
    x.far.reply(subscribe, 200, "Expires: 600")
    assert x.answered("lrf_handle_notify", "NOTIFY", "Event: dialog",
                      "Subscription-State: terminated", by=x.far,
                      dialog=subscribe).status == 200


def test_event_routes(x):
    x.passed("ecscf_select_psap")
    x.server.wait_for_log(r"<script>: default: \w")
    for _ in range(2):
        x.answered("lrf_assign_keys", "INVITE", located(pidf.point(*SOUTH)),
                   by=x.far)
    x.server.wait_for_log(r"ERROR: <script>: .*south")
    x.server.rpc("emergency_ims.disable", "south")
    x.server.wait_for_log("<script>: south is out-of-service")
