# SPDX-License-Identifier: GPL-2.0-or-later
"""The LRF follows dialogs, and a call's end frees its key: 24.229 5.12.3.1."""

import shutil

import pytest

from dialog_events import (TYPE, Notifier, Subscriber, answer, beside, connect,
                           hang_up, outcome, tag, with_key)
from ecscf_support import HERE, IDENTITY, NUMBER, PAI, TYPE_3_IOI, vector
from isolation import isolated
from lab import SOS, Body, wait_until
from lrf_support import KEYS, POOL, Bench, chain, contacts, start_lrf

SECOND_POOL = "+15555550180-+15555550189"
PATIENT = {"lrf_timeout": 20000, "silence_timeout": 20000,
           "default_within": 0}
QUICK = {"lrf_check_interval": 1}
PER_CALL = {"SUBSCRIBE_PER_CALL": True}

PRESENCE_SERVER = """
loadmodule "tm.so"
loadmodule "sl.so"
loadmodule "pv.so"
loadmodule "textops.so"
loadmodule "db_text.so"
loadmodule "presence.so"
loadmodule "presence_dialoginfo.so"
modparam("presence", "db_url", DATABASE)
modparam("presence", "subs_db_mode", 0)
modparam("presence", "publ_cache", 2)
request_route {
    t_newtran();
    if(is_method("PUBLISH")) handle_publish();
    else handle_subscribe();
}
"""


def held(lrf, psap="psap0"):
    [pool] = [pool for pool in lrf.rpc("emergency_ims.keys")
              if pool["psap"] == psap]
    return pool["in_use"]


def wait_until_held(lrf, count, psap="psap0"):
    wait_until(lambda: held(lrf, psap) == count, f"{count} keys to be in use")


def wait_until_active(lrf, count=1):
    wait_until(lambda: [
        entry["state"] for entry in lrf.rpc("emergency_ims.subscriptions")
        or []] == ["active"] * count, "the LRF's subscriptions")


def element(call, state, name="d1", psap_tag="", inside=""):
    remote = f'remote-tag="{psap_tag}" ' if psap_tag else ""
    return (f'<dialog id="{name}" call-id="{call.call_id}" {remote}'
            f'local-tag="{tag(call, "From")}"><state>{state}</state>'
            f"{inside}</dialog>")


def test_subscription_to_all_dialogs(lab):
    bench = Bench(lab)
    notifier = Notifier(bench.ecscf)
    request = notifier.request
    assert request.uri == bench.ecscf.address.uri()
    assert request.header("Event") == "dialog"
    assert request.header("Expires") == "600000"
    assert vector(request).keys() == {"icid-value", "orig-ioi"}
    assert vector(request)["orig-ioi"] == TYPE_3_IOI
    call = bench.send()
    dialled = f"<remote><identity>{SOS}</identity></remote>"
    assert notifier.notify(0, element(call, "early"), element(
        call, "confirmed", "d2", "p", dialled), state="full").status == 200

    # None of these shows that the call has ended.
    notifier.notify(1, element(call, "terminated"))
    notifier.notify(1, element(call, "terminated", "d2"))
    notifier.notify(2, element(call, "terminated", "d3", "late"))
    notifier.notify(3, state="full")
    notifier.notify(4, element(call, "terminated", "d2"), "<damaged>")
    ending = element(call, "terminated", "d2")
    for header in ("Call-ID: other", f"From: <{request.uri}>;tag=other",
                   f"To: <{request.uri}>;tag=other"):
        assert notifier.notify(4, ending, parts=[header]).status == 481
    stranger = lab.socket(to=bench.lrf)
    copy = bench.ecscf.sent("NOTIFY")[0].raw.replace(
        f"UDP {bench.ecscf.address}".encode(),
        f"UDP {stranger.address}".encode())
    assert outcome(stranger, stranger.send_raw(copy)).status == 481
    assert held(bench.lrf) == 1

    notifier.notify(6, ending)
    assert held(bench.lrf) == 0
    while (refresh := notifier.refresh()).lines("Suppress-If-Match"):
        bench.ecscf.reply(refresh, 200)
    assert refresh.uri == bench.ecscf.uri and tag(refresh, "To")


def test_check_refresh_and_new_subscription(lab):
    bench = Bench(lab, params=QUICK)
    first = Notifier(bench.ecscf)
    first.notify(0, state="full")
    check = first.refresh()
    assert check.header("Suppress-If-Match") == "e0"
    bench.ecscf.reply(check, 481)
    second = Notifier(bench.ecscf, expires=1)
    assert second.request.call_id != first.request.call_id
    second.notify(0, state="full")
    assert not second.refresh().lines("Suppress-If-Match")
    second.notify(1, subscription="terminated;reason=deactivated")
    assert Notifier(bench.ecscf).notify(0).status == 200
    assert bench.lrf.count("lrf_subscription_errors") == 1


def test_subscription_to_one_dialog(lab):
    bench = Bench(lab, defines=PER_CALL)
    call = bench.send()
    notifier = Notifier(bench.ecscf)
    request = notifier.request
    assert request.uri == NUMBER
    assert request.uris("Route") == [
        f"{bench.ecscf.address.uri()};transport=udp;lr"]
    assert request.header("Event") == (
        f'dialog;call-id="{call.call_id}";to-tag={tag(call, "From")}')
    assert request.header("Expires") == "86400"
    notifier.notify(0, '<dialog id="1"><state>confirmed</state></dialog>')
    assert held(bench.lrf) == 1
    notifier.notify(1, '<dialog id="1"><state>terminated</state></dialog>')
    assert held(bench.lrf) == 0
    while (last := notifier.refresh()).header("Expires") != "0":
        bench.ecscf.reply(last, 200)
    wait_until_active(bench.lrf, 0)


def test_refused_subscription_to_one_dialog_holds_up_no_other(lab):
    bench = Bench(lab, defines=PER_CALL, params={"lrf_check_interval": 60})
    for identity in ("tel:+15555550100", "sip:112@pbx.example"):
        call = bench.send(HERE, f"P-Asserted-Identity: <{identity}>")
        request = bench.ecscf.wait_for("SUBSCRIBE")
        assert call.call_id in request.header("Event")
        assert "112@" not in request.uri
        bench.ecscf.reply(request, 403)
        wait_until(lambda: not bench.lrf.rpc("emergency_ims.subscriptions"),
                   "it to be given up")


@pytest.mark.parametrize("survivor", [0, 1], ids=["first", "second"])
def test_call_that_another_ecscf_holds(lab, survivor):
    ecscfs = [lab.socket(name="first"), lab.socket(name="second")]
    bench = Bench(lab, ecscf=ecscfs[0], defines={
        "ECSCF_URI": ",".join(ecscf.uri for ecscf in ecscfs)})
    notifiers = [Notifier(ecscf) for ecscf in ecscfs]
    same = HERE, IDENTITY, "Call-ID: 1", f"From: <{NUMBER}>;tag=1"
    call = bench.send(*same)
    notifiers[0].notify(0, element(call, "trying"))
    bench.send(*same, sender=ecscfs[1])
    if survivor == 0:
        notifiers[0].notify(1, element(call, "confirmed", psap_tag="p"))
    notifiers[1 - survivor].notify(1, element(call, "terminated"))
    assert held(bench.lrf) == 1
    notifiers[survivor].notify(2, element(call, "confirmed", psap_tag="p"))
    # In a cluster, the BYE may pass the other one.
    notifiers[1 - survivor].notify(2, element(call, "terminated", "x", "p"))
    assert held(bench.lrf) == 0


class Pair:
    """A real E-CSCF and LRF, with two PSAPs that each have a pool."""

    def __init__(self, lab, defines=(), shared=False, transport="udp",
                 learn=500):
        self.psap, self.spare = lab.socket(name="psap"), lab.socket()
        tables = chain(lab, {"uri": self.psap.uri, "keys": POOL},
                       {"uri": self.spare.uri, "keys": SECOND_POOL})
        state = {"STATE_DIR": lab.subdirectory("state")}
        at, tcp = lab.address(), transport == "tcp"
        if shared:
            self.lrf = self.ecscf = lab.ecscf(
                tables, lab.socket(), params=PATIENT,
                defines={"WITH_LRF": True, **dict(defines)})
        else:
            self.lrf = start_lrf(
                lab, tables, at, tcp=tcp,
                params={**QUICK, "lrf_learn_within": learn}, defines={
                    "ECSCF_URI": at.uri("", transport), **state,
                    **dict(defines)})
            self.ecscf = lab.ecscf(None, lab.socket(), at=at, params=PATIENT,
                                   tcp=tcp, defines={"LRF_URI": self.lrf.uri})
        self.caller = lab.socket(to=self.ecscf, name="caller")

    def connect(self):
        """Returns once the LRF has heard of the answer."""
        arrived, ok = connect(self.caller, self.psap, HERE, IDENTITY)
        assert arrived.uris(PAI)[0].removeprefix("tel:") in KEYS
        wait_until_held(self.lrf, 0, "psap1")
        return arrived, ok


@pytest.mark.parametrize("defines", [{}, PER_CALL], ids=["all", "per-call"])
@pytest.mark.parametrize("shared", [False, True], ids=["two", "shared"])
def test_end_of_a_call_frees_its_key(lab, shared, defines):
    pair = Pair(lab, defines, shared)
    _, first = pair.connect()
    second, _ = pair.connect()
    assert held(pair.lrf) == 2
    hang_up(pair.caller, pair.psap, first)
    wait_until_held(pair.lrf, 1)

    invite = pair.caller.send("INVITE", HERE, IDENTITY, uri=SOS)
    pair.psap.reply(pair.psap.wait_for("INVITE"), 503)
    _, third = answer(pair.caller, pair.spare, invite)
    assert held(pair.lrf) == 2
    hang_up(pair.psap, pair.caller, second)
    wait_until_held(pair.lrf, 1)
    assert held(pair.lrf, "psap1") == 1
    hang_up(pair.caller, pair.spare, third)
    wait_until_held(pair.lrf, 0)
    assert held(pair.lrf, "psap1") == 0
    wait_until_active(pair.lrf, 0 if defines else 1)


@pytest.mark.parametrize("defines, transport", [
    ({}, "udp"), ({}, "tcp"), (PER_CALL, "udp")],
    ids=["udp", "tcp", "per-call"])
def test_ecscf_restarts(lab, defines, transport):
    pair = Pair(lab, defines, transport=transport)
    calls = [pair.connect() for _ in range(3)]
    pair.ecscf.restart()
    hang_up(pair.psap, pair.caller, calls[1][0])
    wait_until_held(pair.lrf, 2)
    hang_up(pair.caller, pair.psap, calls[0][1])
    wait_until_held(pair.lrf, 1)
    pair.connect()
    assert held(pair.lrf) == 2


@isolated
def test_names_stand_for_each_of_their_addresses(lab):
    dns, places = lab.dns(), [lab.address(), lab.address()]
    dns.srv("_sip._udp.ecscf.example", *places)
    lrf = start_lrf(lab, chain(lab), places[0], params=QUICK,
                    defines={"ECSCF_URI": "sip:ecscf.example"})
    dns.srv("_sip._udp.lrf.example", lab.address(), lrf.address)
    for at in places:
        lab.ecscf(None, lab.socket(), at=at,
                  defines={"LRF_URI": "sip:lrf.example"})
    wait_until_active(lrf, 2)


def test_shared_instance_follows_itself_and_the_others(lab):
    other = lab.socket()
    pair = Pair(lab, {"ECSCF_URI": other.uri}, shared=True)
    Notifier(other).notify(0, state="full")
    wait_until_active(pair.lrf, 2)


def test_lrf_restarts(lab):
    pair = Pair(lab)
    _, ended = pair.connect()
    _, lasting = pair.connect()
    pair.lrf.stop()
    hang_up(pair.caller, pair.psap, ended)
    pair.lrf.restart()
    wait_until_active(pair.lrf)
    wait_until_held(pair.lrf, 1)
    hang_up(pair.caller, pair.psap, lasting)
    wait_until_held(pair.lrf, 0)


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_lrf_without_memory_hears_of_its_keys(lab, transport):
    pair = Pair(lab, {"STATE_DIR": None}, transport=transport, learn=15000)
    calls = [pair.connect() for _ in range(3)]
    hang_up(pair.caller, pair.psap, calls[0][1])
    wait_until_held(pair.lrf, 2)
    pair.lrf.restart()
    calls.append(pair.connect())
    assert calls[3][0].uris(PAI) not in [c[0].uris(PAI) for c in calls[1:3]]
    assert held(pair.lrf) == 3
    hang_up(pair.caller, pair.psap, calls[1][1])
    wait_until_held(pair.lrf, 2)


def test_lrf_without_memory_hears_of_a_ringing_calls_spare_key(lab):
    pair = Pair(lab, {"STATE_DIR": None}, learn=15000)
    first = pair.caller.send("INVITE", HERE, IDENTITY, uri=SOS)
    pair.psap.reply(ringing := pair.psap.wait_for("INVITE"), 180)
    pair.lrf.restart()
    second = pair.caller.send("INVITE", HERE, IDENTITY, uri=SOS)
    pair.psap.reply(pair.psap.wait_for("INVITE", call_id=second.call_id), 503)
    pair.psap.reply(ringing, 503)
    keys = [answer(pair.caller, pair.spare, invite)[0].uris(PAI)[0]
            for invite in (first, second)]
    assert keys == ["tel:+15555550180", "tel:+15555550181"]
    assert held(pair.lrf, "psap1") == 2


def test_call_that_ended_elsewhere_stays_ended(lab):
    ecscfs = [lab.socket(name="first"), lab.socket(name="second")]
    bench = Bench(lab, ecscf=ecscfs[0], defines={
        "KEY_GUARD": "0", "ECSCF_URI": ",".join(e.uri for e in ecscfs)})
    own, other = (Notifier(ecscf) for ecscf in ecscfs)
    call = bench.send(HERE, IDENTITY, "Call-ID: 1", f"From: <{NUMBER}>;tag=1")
    live = with_key("1", "confirmed", KEYS[0]).replace(
        " direction", ' remote-tag="p" direction')
    own.notify(0, live)
    other.notify(0, element(call, "terminated", "x", "p"))
    own.notify(1, live, state="full")
    assert held(bench.lrf) == 0


def test_request_waits_for_the_first_state(lab):
    bench = Bench(lab, params={"lrf_learn_within": 30000})
    notifier = Notifier(bench.ecscf)
    bench.ecscf.to = bench.lrf
    invite = bench.ecscf.send("INVITE", HERE, IDENTITY, uri=SOS)
    bench.ecscf.wait_for(100, call_id=invite.call_id)
    notifier.notify(0, with_key("live", "confirmed", KEYS[0]),
                    with_key("over", "terminated", KEYS[1]), state="full")
    assert contacts(outcome(bench.ecscf, invite))[0].key == KEYS[2]
    assert [bench.ask()[0].key for _ in range(9)] == [*KEYS[3:], KEYS[1], None]


def test_kamailios_presence_server_in_between(lab):
    """It reads the E-CSCF's documents, and is the notifier for the LRF."""
    database = lab.subdirectory("presence") / "tables"
    shutil.copytree("/usr/share/kamailio/dbtext/kamailio", database)
    presence = lab.kamailio(PRESENCE_SERVER, name="presence",
                            defines={"DATABASE": f"text://{database}"})
    resource = presence.address.uri("calls")
    psap, publisher = lab.socket(), lab.socket(to=presence)
    bench = Bench(lab, chain(lab, {"uri": psap.uri, "keys": POOL}),
                  {"ECSCF_URI": resource}, lab.socket(at=beside(presence)))
    ecscf = lab.ecscf(None, psap, defines={
        "DIALOG_SUBSCRIBERS": publisher.address.host})
    subscriber = Subscriber(lab.socket(to=ecscf, at=beside(publisher)))
    _, ok = connect(caller := lab.socket(to=ecscf), psap)
    bench.send(HERE, IDENTITY, f"Call-ID: {ok.call_id}",
               f"From: {ok.header('From')}")
    wait_until_active(bench.lrf)

    def publish(state, *parts):
        subscriber.until(ok, state)
        reply = outcome(publisher, publisher.send(
            "PUBLISH", "Event: dialog", "Expires: 60", *parts,
            Body(TYPE, subscriber.last.body), uri=resource))
        assert reply.status == 200
        return f"SIP-If-Match: {reply.header('SIP-ETag')}"

    def version():
        return bench.lrf.rpc("emergency_ims.subscriptions")[0]["version"]

    before = version()
    earlier = publish("confirmed")
    wait_until(lambda: version() > before, "the presence server's NOTIFY")
    assert held(bench.lrf) == 1
    hang_up(caller, psap, ok)
    publish("terminated", earlier)
    wait_until_held(bench.lrf, 0)
