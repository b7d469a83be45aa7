# SPDX-License-Identifier: GPL-2.0-or-later
"""Emergency registration at the S-CSCF (24.229 5.4.8): rows S1 and S2."""

import pytest

from lab import FINAL, StartupError, flows, wait_until
from scscf_support import (ALICE, ALICE_TEL, DOMAIN, ICSI, INSTANCE, Core,
                           arrival, authorization, conclude, counter, exchange)

NORMAL, SOS_AOR = f"alice@{DOMAIN}", f"SOS:alice@{DOMAIN}"
TAG = f'+g.3gpp.icsi-ref="{ICSI.replace(":", "%3A")}"'


@pytest.fixture
def core(lab):
    return Core(lab)


def test_normal_registration_with_sipp(lab, core):
    path = [core.path(core.pcscf), core.path(core.gateway)]
    handset = lab.sipp(flows.register(
        f"sip:{DOMAIN}", f"From: <{ALICE}>;tag=1", f"To: <{ALICE}>",
        *(f"Path: {hop}" for hop in path),
        credentials=("alice", "example-alice")), to=core.scscf).wait()
    ok = handset.wait_for(200)
    assert ok.uris("P-Associated-URI") == [ALICE, ALICE_TEL]
    assert ok.values("Path") == path
    assert ok.uris("Service-Route") == [
        f"sip:orig@{core.scscf.address};transport=udp;lr"]


@pytest.mark.parametrize("order", [1, -1], ids=["normal-first", "sos-first"])
def test_s1_bindings_coexist_and_each_200_lists_its_own(core, order):
    same = f";{INSTANCE};reg-id=1"
    steps = [lambda: core.register(f"Contact: {core.contact}{same}"),
             lambda: core.register_sos(contact=core.sos_contact + same)]
    normal, sos = [step() for step in steps[::order]][::order]
    assert normal.uris("Contact") == [core.handset.uri]
    assert sos.uris("Contact") == [f"{core.handset.uri};sos"]
    assert core.bindings() == {NORMAL: normal.uris("Contact"),
                               SOS_AOR: sos.uris("Contact")}
    assert counter(core.scscf, "sos_bindings") == 1


def test_200_has_no_service_route_and_no_temporary_gruu(core):
    ok = core.register_sos("Supported: path, gruu", "Expires: 600",
                           contact=f"{core.sos_contact};{INSTANCE};audio")
    assert ok.values("Contact") == [
        f'{core.sos_contact};expires=600;pub-gruu="{ALICE};gr=urn:gsma:imei:'
        f'90420156-025763-0;sos";{INSTANCE};audio']
    assert ok.values("Path") == [core.path(core.sos_pcscf)]
    assert ok.uris("P-Associated-URI") == [ALICE, ALICE_TEL]
    assert not ok.values("Service-Route")


def test_new_emergency_binding_replaces_only_the_old_one(lab, core):
    core.register()
    core.register_sos()
    core.register_sos()
    moved = f"{lab.address().uri('moved')};SOS"
    ok = core.register_sos(contact=f"{core.sos_contact};expires=0, <{moved}>")
    assert ok.uris("Contact") == [moved]
    assert core.bindings() == {NORMAL: [core.handset.uri], SOS_AOR: [moved]}


def test_register_may_repeat_the_to_tag(core):
    request = core.pcscf.send("REGISTER", f"To: <{ALICE}>;tag=2",
                              f"Contact: {core.sos_contact}", uri=ALICE)
    assert core.pcscf.wait_for(401, call_id=request.call_id)


def test_icsi_marks_an_emergency_registration(core):
    core.register()
    ok = core.register_sos(contact=f"{core.contact};{TAG}")
    assert ok.values("Contact") == [f"{core.contact};expires=3600;{TAG}"]
    assert core.bindings() == {NORMAL: [core.handset.uri],
                               SOS_AOR: [f"{core.handset.uri};sos"]}


def test_sos_outside_the_uri_marks_nothing(core):
    assert core.register_sos(contact=f"{core.contact};sos").values(
        "Service-Route")
    assert list(core.bindings()) == [NORMAL]


def test_normal_contact_in_an_emergency_register_changes_nothing(core):
    core.register()
    core.register_sos(contact=f"{core.contact};expires=0, {core.sos_contact}")
    assert set(core.bindings()) == {NORMAL, SOS_AOR}


def test_expiry_follows_policy(lab):
    core = Core(lab, params={"sos_min_expires": 100, "sos_max_expires": 7200})
    for param, header, granted in [("", "", 7200), ("", "600000", 7200),
                                   ("", "5", 100), (";expires=300", "0", 300)]:
        ok = core.register_sos(f"Expires: {header}".strip(),
                               contact=core.sos_contact + param)
        assert ok.header("Contact") == f"{core.sos_contact};expires={granted}"


def test_emergency_binding_expires(core):
    core.register()
    core.register_sos("Expires: 1")
    wait_until(lambda: list(core.bindings()) == [NORMAL], "the expiry")
    arrival(core.pcscf, core.call_back())
    core.sos_pcscf.assert_nothing("INVITE")


def test_s2_deregistration_gets_501(core):
    core.register_sos()
    for parts in ([f"Contact: {core.sos_contact}", "Expires: 0"],
                  [f"Contact: {core.sos_contact};expires=0", "Expires: 60"],
                  [f"Contact: {core.contact};{TAG}", "Expires: 0"]):
        assert core.try_register(*parts).status == 501
    assert list(core.bindings()) == [SOS_AOR]


def test_normal_deregistration_spares_the_emergency_binding(core):
    core.register()
    core.register_sos()
    assert core.register("Contact: *", "Expires: 0").status == 200
    assert list(core.bindings()) == [SOS_AOR]


def subscribe(core, *parts):
    return core.pcscf.send("SUBSCRIBE", *parts, uri=ALICE)


def test_s2_reg_event_subscription_gets_489(lab):
    server = lab.socket(name="as")
    core = Core(lab, {"AS_URI": server.uri})
    core.register_sos()
    assert conclude(core.pcscf, subscribe(core, "Event: reg")).status == 489
    core.register()
    for parts in (["Event: reg", f"Contact: {core.sos_contact}"],
                  ["o: reg;id=1", f"Contact: {core.contact};{TAG}"],
                  ["Event: reg", f"P-Preferred-Service: {ICSI}"],
                  ["Event: reg", f"P-Asserted-Service: {ICSI}"]):
        assert conclude(core.pcscf, subscribe(core, *parts)).status == 489
    arrival(server, subscribe(core, "Event: reg", f"Contact: {core.contact}"))
    arrival(core.pcscf, subscribe(core, "Event: presence",
                                  f"Contact: {core.sos_contact}"))


def test_icsi_contact_gets_489_without_repeating_the_icsi(lab):
    server = lab.socket(name="as")
    core = Core(lab, {"AS_URI": server.uri})
    other = f"<{lab.address().uri()}>"
    core.register(f"Contact: {other}")
    core.register_sos(contact=f"{core.contact};{TAG}")
    parts = ["Event: reg", f"Contact: {core.contact}"]
    assert conclude(core.pcscf, subscribe(core, *parts)).status == 489
    arrival(server, subscribe(core, "Event: reg", f"Contact: {other}"))
    core.register()  # now that contact has a normal registration too
    arrival(server, subscribe(core, *parts))


def test_every_contact_parameter_is_stored(core):
    for parameters in f'{INSTANCE};reg-id=1;q=0.5;text;+x="a,b"', TAG:
        core.register_sos("Expires: 600",
                          contact=f"{core.sos_contact};{parameters}")
        record = core.scscf.rpc("htable.get", "emergency_ims",
                                f"contact:{SOS_AOR}")
        assert record["item"]["value"].splitlines()[-1] == (
            f"Contact: {core.sos_contact};expires=600;{parameters}")


def test_s2_nobody_hears_of_an_emergency_registration(lab):
    server = lab.socket(name="as")
    core = Core(lab, {"AS_URI": server.uri})
    core.register_sos()
    core.register(user="bob")
    assert server.wait_for("REGISTER").uris("To") == [f"sip:bob@{DOMAIN}"]
    assert len(server.received()) == 1


def test_s2_script_can_tell_which_expiry_to_notify(lab):
    core = Core(lab, modparams={"usrloc": {"timer_interval": 1}}, append="""
        event_route[usrloc:contact-expired] {
            if(scscf_emerg_is_contact("$ulc(exp=>addr)")) {
                xnotice("silent $ulc(exp=>aor)\\n");
            } else {
                xnotice("notify $ulc(exp=>aor)\\n");
            }
        }
        modparam("registrar", "min_expires", 1)""")
    core.register("Expires: 1")
    core.register_sos("Expires: 1", contact=f"{core.contact};{TAG}")
    core.scscf.wait_for_log(f"silent {SOS_AOR}")
    core.scscf.wait_for_log(f"notify {NORMAL}")


def test_ordinary_requests_do_not_reach_the_emergency_binding(lab):
    core = Core(lab, replace={
        "route[SCSCF_ELSEWHERE] {": "route[SCSCF_ELSEWHERE] {\n"
        "route(SCSCF_DELIVER);"})
    core.register_sos()
    for uri in ALICE, f"sip:SOS%3Aalice@{DOMAIN}":
        assert exchange(core.stranger, "INVITE", uri=uri).status == 480


@pytest.mark.parametrize("options", [
    {"password": "wrong"}, {"login": "bob", "password": "example-bob"},
    {"user": "nobody"},
    {"login": "alice@other.example", "password": "elsewhere"}])
def test_emergency_registration_is_authenticated(core, options):
    with (core.subscribers / "subscriber").open("a") as table:
        table.write("9:alice:other.example:elsewhere::0:\n")
    core.use(core.start())
    assert core.register_sos(**options).status == 401
    assert not core.bindings()


def test_ims_handset_logs_in_with_its_private_identity(core):
    empty = (f'Authorization: Digest username="{NORMAL}", realm="{DOMAIN}", '
             f'nonce="", uri="sip:{DOMAIN}", response=""')
    assert core.try_register(f"Contact: {core.sos_contact}",
                             empty).status == 401
    assert core.register_sos(login=NORMAL).status == 200


def test_retransmission_is_answered_and_replay_is_not(core):
    contact = f"Contact: {core.sos_contact}"
    credentials = authorization(core.try_register(contact), "alice",
                                "example-alice")
    ok = core.try_register(contact, credentials)
    core.pcscf.send_raw(core.pcscf.sent()[-1].raw)
    wait_until(lambda: [m.raw for m in core.pcscf.transcript].count(ok.raw)
               == 2, "the same 200")
    assert ok.status == 200
    assert core.try_register(contact, credentials).status == 401


def test_bad_register_leaves_the_binding(lab, core):
    core.register_sos("Call-ID: one", "CSeq: 9 REGISTER")
    before = core.bindings()
    other = f"<{lab.address().uri('other')};sos>"
    for contact, parts in [
            (other, ["Call-ID: one", "CSeq: 8 REGISTER"]),
            (other, ["Path: <mailto:a@example.com>"]),
            (other, [f"Call-ID: {'x' * 300}"]),
            (f"<{lab.address().uri('u' * 600)};sos>", [])]:
        assert core.register_sos(*parts, contact=contact).status == 400
    assert core.bindings() == before


def test_without_subscribers_nobody_gets_in(lab):
    scscf = lab.kamailio(defines={"WITH_SCSCF": True})
    peer, elsewhere = lab.socket(to=scscf), lab.socket()
    assert exchange(peer, "REGISTER", f"Contact: <{peer.uri};sos>",
                    uri=f"sip:{DOMAIN}").status == 403
    assert exchange(peer, "INVITE", f"Route: <{scscf.uri};lr>",
                    f"Route: <{elsewhere.uri};lr>",
                    uri=elsewhere.uri).status == 404
    assert "ERROR" not in scscf.log


def test_missing_table_is_named(lab):
    core = Core(lab, params={"usrloc_table": "other"})
    assert core.register_sos().status == 500
    core.scscf.wait_for_log('usrloc_table.*"other"')
    assert not core.sos_pcscf.received(FINAL)[-1].values("Contact")


@pytest.mark.parametrize("name, value", [
    ("usrloc_table", ""), ("sos_max_expires", 0), ("sos_min_expires", 3601),
    ("home_networks", "26201"), ("home_networks", "262-1"),
    ("as_priority", "esnet.5"), ("callback_window", -1),
    ("callback_sources", "ibcf.example.com"),
    ("callback_sources", "192.0.2.0/33"), ("callback_sources", ""),
    ("callback_psaps", "psap.example.org"), ("callback_psaps", "")])
def test_mistake_stops_start_up(lab, name, value):
    with pytest.raises(StartupError, match=f"parameter .*{name}"):
        Core(lab, params={name: value})
