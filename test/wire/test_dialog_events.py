# SPDX-License-Identifier: GPL-2.0-or-later
"""The E-CSCF tells its LRFs of the state of dialogs: 24.229 5.11.4."""

import pytest

from dialog_events import (Subscriber, answer, beside, dialogs, document,
                           hang_up, outcome, tag)
from ecscf_support import TYPE_3_IOI, VECTOR, release, start, vector
from lab import SOS, StartupError, flows, wait_until

PATIENT = {"lrf_timeout": 20000, "silence_timeout": 20000,
           "default_within": 0}
STATE = "Subscription-State"
LRF_IOI = '"Type 3lrf.example"'


class Network:
    """An E-CSCF whose LRF and PSAPs the test plays."""

    def __init__(self, lab, params=(), **settings):
        self.lab = lab
        self.lrf, self.north, self.south, self.default = (
            lab.socket(name=name)
            for name in ("lrf", "north", "south", "default"))
        self.ecscf = start(
            lab, default=self.default, params=PATIENT | dict(params),
            defines={"LRF_URI": self.lrf.uri, "SESSION_EXPIRES": 1800},
            **settings)
        self.caller = lab.socket(to=self.ecscf, name="caller")

    def peer(self, **options):
        return self.lab.socket(to=self.ecscf, at=beside(self.lrf), **options)

    def subscribe(self, *parts, **options):
        return Subscriber(self.peer(), *parts, **options)

    def watch(self, invite, name="to-tag"):
        return self.subscribe(event=f'dialog;call-id="{invite.call_id}";'
                                    f'{name}={tag(invite, "From")}')

    def dial(self, *parts):
        return self.caller.send("INVITE", *parts, uri=SOS)

    def redirect(self, invite):
        self.lrf.reply(
            self.lrf.wait_for("INVITE", call_id=invite.call_id), 300,
            f"Contact: <{self.north.uri}>;q=1, <{self.south.uri}>;q=0.5")
        return invite

    def connect(self):
        return answer(self.caller, self.north, self.redirect(self.dial()))

    def refuse(self, psap, invite, status):
        psap.reply(psap.wait_for("INVITE", call_id=invite.call_id), status)

    def lists(self, subscriber):
        return any(f"{subscriber.peer.address};" in entry["address"] for entry
                   in self.ecscf.rpc("emergency_ims.subscribers") or [])


@pytest.fixture(scope="module")
def net(shared_lab):
    return Network(shared_lab, tcp=True)


def test_subscription_and_its_charging(net):
    subscriber = net.subscribe(
        "Expires: 700000", f"{VECTOR}: icid-value=s1;orig-ioi={LRF_IOI}")
    assert subscriber.reply.status == 200
    assert subscriber.reply.header("Expires") == "600000"
    assert vector(subscriber.reply) == {
        "icid-value": "s1", "orig-ioi": LRF_IOI, "term-ioi": TYPE_3_IOI}
    notify = subscriber.next(f"{VECTOR}: icid-value=n;term-ioi={LRF_IOI}")
    assert tag(notify, "From") == tag(subscriber.reply, "To")
    assert notify.header("Event") == "dialog"
    assert notify.header(STATE).startswith("active;expires=")
    assert document(notify).get("state") == "full"
    assert vector(notify).keys() == {"icid-value", "orig-ioi"}
    assert vector(notify)["orig-ioi"] == TYPE_3_IOI
    wait_until(lambda: [
        entry for entry in net.ecscf.rpc("emergency_ims.subscribers")
        if (entry["icid"], entry["orig_ioi"], entry["term_ioi"])
        == ("s1", LRF_IOI, LRF_IOI)], "the stored charging values")


def test_refresh_and_unsubscription(net):
    subscriber = net.subscribe()
    assert subscriber.reply.header("Expires") == "3600"
    assert document(subscriber.next()).get("state") == "full"
    _, ok = net.connect()
    subscriber.until(ok, "confirmed")
    assert document(subscriber.last).get("state") == "partial"
    current = f"Suppress-If-Match: {subscriber.last.header('SIP-ETag')}"
    assert subscriber.refresh("Expires: 60", current).status == 204
    assert subscriber.refresh("Expires: 60").header("Expires") == "60"
    assert document(subscriber.next()).get("state") == "full"
    assert [dialog.state for dialog in subscriber.of(ok)] == ["confirmed"]
    assert subscriber.refresh("Expires: 0").status == 200
    while subscriber.next().header(STATE) != "terminated;reason=timeout":
        pass
    assert subscriber.refresh("Expires: 60").status == 481


def test_expiry(net):
    subscriber = net.subscribe("Expires: 1", event="dialog;call-id=none")
    while subscriber.next().header(STATE) != "terminated;reason=timeout":
        pass
    wait_until(lambda: not net.lists(subscriber), "it to be forgotten")


@pytest.mark.parametrize("part, status", [
    ("Event: presence", 489), ("Accept: application/pidf+xml", 406),
    ("Contact: *", 400)])
def test_refusals(net, part, status):
    peer = net.peer()
    event = [] if part.startswith("Event") else ["Event: dialog"]
    request = peer.send("SUBSCRIBE", part, *event, uri=net.ecscf.uri)
    assert outcome(peer, request).status == status
    peer.assert_nothing("NOTIFY")


def test_only_an_lrf_may_subscribe(net):
    before = net.ecscf.count("subscribers_refused")
    stranger = net.lab.socket(to=net.ecscf)
    assert Subscriber(stranger).reply.status == 403
    proxy = net.peer()
    relayed = proxy.compose("SUBSCRIBE", "Event: dialog", uri=net.ecscf.uri)
    assert outcome(proxy, proxy.send_raw(relayed.replace(
        b"From:", b"Via: SIP/2.0/UDP ue.example;branch=z9hG4bK1\r\nFrom:"))
    ).status == 403
    assert net.ecscf.count("subscribers_refused") == before + 2
    stranger.assert_nothing("NOTIFY")
    proxy.assert_nothing("NOTIFY")


def test_notify_goes_to_the_sender_whatever_it_names(net):
    other = net.lab.socket()
    subscriber = net.subscribe(f"Contact: <{other.uri}>",
                               f"Record-Route: <{other.uri};lr>")
    notify = subscriber.next()
    assert (notify.uri, notify.uris("Route")) == (other.uri,
                                                  [f"{other.uri};lr"])
    other.assert_nothing()


def test_over_tcp(net):
    subscriber = Subscriber(net.peer(transport="tcp"))
    assert subscriber.reply.uris("Contact")[0].endswith(";transport=tcp")
    subscriber.until(net.connect()[1], "confirmed")


@pytest.mark.parametrize("event", ["local-bye", "remote-bye"])
def test_bye_from_either_side(net, event):
    subscriber = net.subscribe()
    arrived, ok = net.connect()
    [dialog] = subscriber.until(ok, "confirmed")
    assert (dialog.caller_tag, dialog.psap_tag, dialog.psap) == (
        tag(ok, "From"), tag(ok, "To"), net.north.uri)
    ends = ((net.caller, net.north, ok) if event == "local-bye"
            else (net.north, net.caller, arrived))
    hang_up(*ends, status=500)
    assert dialogs(net.watch(ok).next()) == [dialog]
    hang_up(*ends)
    assert subscriber.until(ok, "terminated") == [
        dialog._replace(state="terminated", event=event)]


def test_cancel(net):
    subscriber = net.subscribe()
    invite = net.redirect(net.dial())
    net.north.reply(
        arrived := net.north.wait_for("INVITE", call_id=invite.call_id), 180)
    net.caller.wait_for(180, call_id=invite.call_id)
    net.caller.cancel(invite)
    net.north.reply(net.north.wait_for("CANCEL", call_id=invite.call_id), 200)
    net.north.reply(arrived, 487)
    assert subscriber.until(invite, "terminated")[0].event == "cancelled"


def test_each_psap_that_was_tried_is_a_dialog(net):
    invite = net.redirect(net.dial())
    subscriber = net.watch(invite)
    net.refuse(net.north, invite, 486)
    subscriber.until(invite, "terminated", "trying")
    net.refuse(net.south, invite, 503)
    net.refuse(net.default, invite, 500)
    assert [(dialog.psap, dialog.event, dialog.code) for dialog
            in subscriber.until(invite, *["terminated"] * 3)][:2] == [
        (net.north.uri, "rejected", "486"), (net.south.uri, "rejected", "503")]
    assert subscriber.last.header(STATE) == "terminated;reason=noresource"


def test_session_timer(net):
    subscriber = net.subscribe()
    calls = []
    for is_refreshed in (True, False):
        invite = net.redirect(net.dial())
        net.north.reply(net.north.wait_for("INVITE", call_id=invite.call_id),
                        200, "Session-Expires: 2;refresher=uas")
        calls.append(net.caller.wait_for(200, call_id=invite.call_id))
        net.caller.ack(calls[-1])
        if is_refreshed:
            net.caller.send("UPDATE", dialog=calls[0])
            net.north.reply(net.north.wait_for("UPDATE"), 200,
                            "Session-Expires: 600;refresher=uas")
    assert subscriber.until(calls[1], "terminated")[0].event == "timeout"
    subscriber.until(calls[0], "confirmed")


@pytest.mark.parametrize("name", ["to-tag", "from-tag"])
def test_one_dialog_from_before_its_psap_is_tried(net, name):
    invite = net.dial()
    wait_until(lambda: net.lrf.received(call_id=invite.call_id), "the LRF")
    subscriber = net.watch(invite, name)
    assert subscriber.until(invite, "trying")[0].psap is None
    assert subscriber.last.header("Event").startswith("dialog;call-id=")
    net.connect()
    _, ok = answer(net.caller, net.north, net.redirect(invite))
    subscriber.until(invite, "confirmed")
    assert subscriber.last.header(STATE).startswith("active")
    hang_up(net.caller, net.north, ok)
    subscriber.until(invite, "terminated")
    assert subscriber.last.header(STATE) == "terminated;reason=noresource"
    assert len(subscriber.table) == 1


def test_call_that_ended_before_the_subscription(net):
    _, ok = net.connect()
    hang_up(net.caller, net.north, ok)
    notify = net.watch(ok).next()
    assert [dialog.state for dialog in dialogs(notify)] == ["terminated"]
    assert notify.header(STATE) == "terminated;reason=noresource"
    net.subscribe().until(ok, "terminated")


def test_call_id_that_no_document_can_hold(net):
    subscriber = net.subscribe()
    for call_id in ("a" * 300, 250 * "=", 'a"<&>=@ue.example'):
        invite = net.redirect(net.dial(f"Call-ID: {call_id}"))
        answer(net.caller, net.north, invite)
    subscriber.until(invite, "confirmed")
    assert all(len(d.call_id) < 250 for d in subscriber.table.values())


def test_late_answer_release_and_restart(lab):
    net = Network(lab, {"silence_timeout": 300})
    subscriber = net.subscribe()
    invite = net.redirect(net.dial())
    passed_over = net.north.wait_for("INVITE")
    _, ok = answer(net.caller, net.south, invite)
    net.north.reply(passed_over, 200)
    net.caller.ack(late := net.caller.wait_for(200, "INVITE"))
    hang_up(net.caller, net.north, late)
    known = dialogs(net.watch(ok).next())
    assert [d.psap for d in known if d.state == "confirmed"] == [net.south.uri]
    release(net.ecscf)
    subscriber.until(ok, *["terminated"] * len(known))

    arrived, ok = net.connect()
    net.ecscf.restart()
    hang_up(net.north, net.caller, arrived)
    [dialog] = net.subscribe().until(ok, "terminated")
    assert {dialog.caller_tag, dialog.psap_tag} == {tag(ok, "From"),
                                                    tag(ok, "To")}


def test_caller_that_keeps_the_late_answer(lab):
    net = Network(lab, {"silence_timeout": 300})
    invite = net.redirect(net.dial())
    passed_over = net.north.wait_for("INVITE")
    _, ok = answer(net.caller, net.south, invite)
    net.north.reply(passed_over, 200)
    net.caller.ack(late := net.caller.wait_for(200, "INVITE"))
    hang_up(net.caller, net.south, ok)

    def live():
        return [dialog.psap for dialog in dialogs(net.watch(ok).next())
                if dialog.state != "terminated"]

    assert live() == [net.north.uri]
    hang_up(net.caller, net.north, late, status=480)
    assert not live()


def test_many_calls_a_listed_network_and_a_dead_subscriber(lab):
    psap, dead, peer = lab.psap(record=False), lab.socket(), lab.socket()
    ecscf = start(lab, default=psap, shm_mb=128, defines={
        "DIALOG_SUBSCRIBERS": f"{dead.address.host},{peer.address.host}/32"},
        params={"source_share": 0}, modparams={"tm": {"fr_timer": 3000}})
    dead.to = peer.to = ecscf
    assert Subscriber(dead).reply.status == 200
    lab.sipp(flows.connect(), to=ecscf, calls=300, record=False).wait()
    subscriber = Subscriber(peer)
    while len(subscriber.table) < 300:
        notify = subscriber.next()
        assert document(notify).get("state") == "partial"
        assert len(notify.raw) < 8192
    ecscf.wait_for_log("the subscriber at .* is dropped: it does not answer")
    assert len(dead.received("NOTIFY")) == 1
    wait_until(lambda: str(dead.address) not in str(
        ecscf.rpc("emergency_ims.subscribers")), "it to be forgotten")


def test_subscriber_that_has_missed_an_end_is_dropped(lab):
    net = Network(lab, {"ended_calls": 2})
    slow = net.subscribe()
    wait_until(lambda: slow.peer.received("NOTIFY"), "the first NOTIFY")
    calls = [net.connect()[1] for _ in range(3)]
    for ok in calls:
        hang_up(net.caller, net.north, ok)
    slow.next()
    assert slow.next().header(STATE) == "terminated;reason=deactivated"
    again = net.subscribe()
    again.until(calls[2], "terminated")
    assert again.of(calls[1]) and not again.of(calls[0])


def test_bad_network_stops_startup(lab):
    with pytest.raises(StartupError, match="parameter dialog_subscribers"):
        start(lab, params={"dialog_subscribers": "lrf.example"})
