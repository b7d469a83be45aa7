# SPDX-License-Identifier: GPL-2.0-or-later
"""Both ends of a subscription to dialog state, played on plain sockets."""

import itertools
from collections import namedtuple
from xml.etree import ElementTree

from lab import FINAL, SOS, Address, Body

NAMESPACE = "urn:ietf:params:xml:ns:dialog-info"
TYPE = "application/dialog-info+xml"
PORTS = itertools.count(20000)

Dialog = namedtuple(
    "Dialog", "id call_id caller_tag psap_tag psap state event code")


def beside(peer):
    """Another address on this peer's host."""
    return Address(peer.address.host, next(PORTS))


def tag(message, header):
    return message.header(header).partition(";tag=")[2]


def document(notify):
    assert notify.header("Content-Type") == TYPE
    root = ElementTree.fromstring(notify.body)
    assert root.tag == f"{{{NAMESPACE}}}dialog-info"
    return root


def dialogs(notify):
    def read(element):
        state = element.find("{*}state")
        return Dialog(*map(element.get, ("id", "call-id", "local-tag",
                                         "remote-tag")),
                      element.findtext("{*}remote/{*}identity"), state.text,
                      state.get("event"), state.get("code"))

    return [read(element) for element in document(notify)]


def outcome(peer, request):
    """The final response to this one of the peer's requests."""
    while True:
        reply = peer.wait_for(FINAL, request.method, call_id=request.call_id)
        if reply.cseq == request.cseq:
            return reply


def answer(caller, psap, invite):
    """The PSAP answers. Returns its INVITE, and the 200 at the caller."""
    arrived = psap.wait_for("INVITE", call_id=invite.call_id)
    psap.reply(arrived, 200)
    caller.ack(ok := caller.wait_for(200, "INVITE", call_id=invite.call_id))
    psap.wait_for("ACK", call_id=invite.call_id)
    return arrived, ok


def connect(caller, psap, *parts):
    return answer(caller, psap, caller.send("INVITE", *parts, uri=SOS))


def hang_up(sender, receiver, dialog, status=200):
    bye = sender.send("BYE", dialog=dialog)
    receiver.reply(receiver.wait_for("BYE", call_id=bye.call_id), status)
    assert outcome(sender, bye).status == status


def with_key(call_id, state, key):
    """A dialog element as our E-CSCF writes it."""
    return (f'<dialog id="attempt-{call_id}" call-id="{call_id}" '
            f'local-tag="1" direction="initiator"><state>{state}</state>'
            f"<local><identity>tel:{key}</identity></local><remote><identity>"
            "tel:+15555550911</identity></remote></dialog>")


class Subscriber:
    """Keeps the dialogs' states as RFC 4235 4.3 says, and checks versions."""

    def __init__(self, peer, *parts, event="dialog"):
        self.peer, self.event = peer, f"Event: {event}"
        self.reply = outcome(peer, peer.send("SUBSCRIBE", self.event, *parts,
                                             uri=peer.to.uri))
        self.table, self.version = {}, -1

    def refresh(self, *parts):
        return outcome(self.peer, self.peer.send(
            "SUBSCRIBE", self.event, *parts, dialog=self.reply))

    def next(self, *parts, status=200):
        notify = self.peer.wait_for("NOTIFY", call_id=self.reply.call_id)
        self.peer.reply(notify, status, *parts)
        self.version += 1
        assert int(document(notify).get("version")) == self.version
        if document(notify).get("state") == "full":
            self.table = {}
        self.table |= {dialog.id: dialog for dialog in dialogs(notify)}
        return notify

    def of(self, call):
        return [dialog for _, dialog in sorted(self.table.items())
                if dialog.call_id == call.call_id]

    def until(self, call, *states):
        """The call's dialogs, once they are in these states."""
        while [dialog.state for dialog in self.of(call)] != list(states):
            self.last = self.next()
        return self.of(call)


class Notifier:
    """Accepts the next SUBSCRIBE that starts a subscription."""

    def __init__(self, peer, expires=600):
        self.peer = peer
        while tag(request := peer.wait_for("SUBSCRIBE"), "To"):
            pass
        self.request = request
        peer.reply(request, 200, f"Expires: {expires}")

    def notify(self, version, *elements, state="partial",
               subscription="active", parts=()):
        text = (f'<dialog-info xmlns="{NAMESPACE}" version="{version}" '
                f'state="{state}" entity="sip:e.example">'
                f'{"".join(elements)}</dialog-info>')
        return outcome(self.peer, self.peer.send(
            "NOTIFY", "Event: dialog", f"Subscription-State: {subscription}",
            f"SIP-ETag: e{version}", Body(TYPE, text.encode()), *parts,
            dialog=self.request))

    def refresh(self):
        return self.peer.wait_for("SUBSCRIBE", call_id=self.request.call_id)
