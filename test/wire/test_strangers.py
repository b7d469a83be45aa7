# SPDX-License-Identifier: GPL-2.0-or-later
"""A request within a dialog goes to that dialog's other end, or nowhere."""

import re

import pytest
from ecscf_support import records, release, start
from edge import Edge, arrival, final
from scscf_support import Core, wait_until_joined

from lab import SOS, wait_until


class Hop:
    """A caller and a callee on the two sides of one role."""

    def __init__(self, lab, role, **settings):
        self.role, self.victim = role, lab.socket(name="victim")
        if role == "pcscf":
            edge = Edge(lab, **settings)
            self.server, self.callee = edge.pcscf, edge.ecscf
        elif role == "scscf":
            core = Core(lab, **settings)
            self.server, self.callee = core.scscf, core.ecscf
        else:
            self.callee = lab.socket(name="psap")
            self.server = start(lab, default=self.callee, **settings)
        self.caller = lab.socket(to=self.server, name="caller")
        self.callee.to = self.server

    def connect(self, *answer):
        request = self.caller.send("INVITE", uri=SOS)
        invite = arrival(self.callee, request)
        self.callee.reply(invite, 200, *answer)
        self.caller.ack(ok := final(self.caller, request))
        return invite, ok

    def passes(self, sender, receiver, method, *parts, answer=(), **where):
        request = sender.send(method, *parts, **where)
        receiver.reply(arrival(receiver, request), 200, *answer)
        return final(sender, request).status == 200

    def refusal(self, sender, request):
        status = final(sender, request).status
        self.victim.assert_nothing(within=0)
        return status


ROLES = ["pcscf", "ecscf", "scscf"]


@pytest.fixture(scope="module", params=ROLES)
def hop(request, shared_lab):
    return Hop(shared_lab, request.param)


@pytest.mark.parametrize("method", ["INVITE", "MESSAGE", "BYE"])
@pytest.mark.parametrize("token", ["", f";ends={'0' * 48}"], ids=["-", "made"])
def test_invented_to_tag(hop, method, token):
    request = hop.caller.send(
        method, f"To: <{SOS}>;tag=invented", uri=hop.victim.uri,
        *[f"Route: <{hop.server.uri};lr{token}>"])
    assert hop.refusal(hop.caller, request) == 403


@pytest.mark.parametrize("trick", ["uri", "route", "maddr", "port", "top"])
def test_callers_token_leads_nowhere_else(hop, trick):
    _, ok = hop.connect()
    own, victim = ok.header("Record-Route"), hop.victim.address
    uri, route = {
        "uri": (hop.victim.uri, own),
        "route": (None, f"{own}, <{hop.victim.uri};lr>"),
        "maddr": (f"{hop.callee.uri};maddr={victim.host}", own),
        "port": (f"sip:{hop.callee.address.host}:{victim.port}", own),
        "top": (None, own.replace(str(hop.server.address), str(victim))),
    }[trick]
    request = hop.caller.send("INVITE", f"Route: {route}", uri=uri, dialog=ok)
    assert hop.refusal(hop.caller, request) == 403
    assert hop.passes(hop.caller, hop.callee, "INFO", dialog=ok)


def test_callees_token_leads_nowhere_else(hop):
    invite, _ = hop.connect()
    request = hop.callee.send("INFO", uri=hop.victim.uri, dialog=invite)
    if hop.role == "pcscf":  # to the handset's flow, whatever the URI
        arrival(hop.caller, request)
    else:
        assert hop.refusal(hop.callee, request) == 403
    assert hop.passes(hop.callee, hop.caller, "UPDATE", dialog=invite)


def test_token_is_for_its_own_dialog(hop):
    (_, one), (_, other) = hop.connect(), hop.connect()
    token = re.compile(r"ends=\w+")
    route = token.sub(token.search(one.text)[0], other.header("Record-Route"))
    request = hop.caller.send("INFO", f"Route: {route}", dialog=other)
    assert hop.refusal(hop.caller, request) == 403


@pytest.mark.parametrize("status", [180, 486])
def test_caller_never_sees_the_token_that_leads_to_its_contact(hop, status):
    request = hop.caller.send("INVITE", f"Contact: <{hop.victim.uri}>",
                              uri=SOS)
    invite = arrival(hop.callee, request)
    hop.callee.reply(invite, status)
    reply = hop.caller.wait_for((180, 480, 486), call_id=request.call_id)
    assert re.search(r"ends=\w+", invite.text)[0] not in reply.text


@pytest.mark.parametrize("ender", ["caller", "callee"])
def test_nothing_passes_after_the_bye(hop, ender):
    invite, ok = hop.connect()
    ends = [(hop.caller, hop.callee, ok), (hop.callee, hop.caller, invite)]
    sender, receiver, dialog = ends[ender == "callee"]
    assert hop.passes(sender, receiver, "BYE", dialog=dialog)
    for sender, _, dialog in ends:
        assert hop.refusal(sender, sender.send("INFO", dialog=dialog)) == 481
    request = hop.caller.send("BYE", uri=hop.victim.uri, dialog=ok)
    assert hop.refusal(hop.caller, request) == 403


def test_nothing_passes_after_a_release_by_the_ecscf(lab):
    hop = Hop(lab, "ecscf")
    _, ok = hop.connect()
    release(hop.server)
    assert hop.refusal(hop.caller, hop.caller.send("INFO", dialog=ok)) == 481


def test_contact_may_be_elsewhere_and_may_move(shared_lab, hop):
    desk, other = shared_lab.socket(), shared_lab.socket()
    _, ok = hop.connect(f"Contact: <{desk.uri}>")
    assert hop.passes(hop.caller, desk, "UPDATE", dialog=ok,
                      answer=[f"Contact: <{other.uri}>"])
    assert hop.passes(hop.caller, other, "BYE", uri=other.uri, dialog=ok)


def test_contact_behind_a_proxy_is_no_way_around_it(hop):
    request = hop.caller.send("INVITE", uri=SOS)
    invite = arrival(hop.callee, request)
    own = invite.header("Record-Route")
    hop.callee.reply(invite, 200, f"Contact: <{hop.victim.uri}>",
                     f"Record-Route: <{hop.callee.uri};lr>, {own}")
    ok = final(hop.caller, request)
    assert hop.passes(hop.caller, hop.callee, "UPDATE", dialog=ok,
                      answer=[f"Contact: <{hop.victim.uri}>"])
    short = f"Route: {ok.values('Record-Route')[1]}"
    assert hop.refusal(
        hop.caller, hop.caller.send("INFO", short, dialog=ok)) == 403


@pytest.mark.parametrize("role", ROLES)
def test_real_dialog_outlives_a_restart_and_leads_nowhere_else(lab, role):
    hop = Hop(lab, role)
    invite, ok = hop.connect()
    arrival(hop.callee, hop.caller.sent("ACK")[0])
    hop.server.restart()
    assert hop.passes(hop.caller, hop.callee, "INFO", dialog=ok)
    assert hop.passes(hop.callee, hop.caller, "UPDATE", dialog=invite)
    request = hop.caller.send("MESSAGE", uri=hop.victim.uri, dialog=ok)
    assert hop.refusal(hop.caller, request) == 403
    assert hop.server.count("stray_requests") == 1


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("moves_first", [True, False])
def test_contact_that_moves_before_or_after_a_restart(lab, role, moves_first):
    state, desk = lab.directory / "state", lab.socket()
    hop = Hop(lab, role, defines={"STATE_DIR": state})
    _, ok = hop.connect()
    arrival(hop.callee, hop.caller.sent("ACK")[0])
    if not moves_first:
        hop.server.restart()
    assert hop.passes(hop.caller, hop.callee, "UPDATE", dialog=ok,
                      answer=[f"Contact: <{desk.uri}>"])
    if moves_first:
        wait_until((state / "moves").exists, "the move to be saved")
        hop.server.restart()
    request = hop.caller.send("BYE", uri=hop.victim.uri, dialog=ok)
    assert hop.refusal(hop.caller, request) == 403
    assert hop.passes(hop.caller, desk, "BYE", uri=desk.uri, dialog=ok)


def test_contacts_that_move_before_the_answer(shared_lab, hop):
    desk, phone = shared_lab.socket(), shared_lab.socket()
    request = hop.caller.send("INVITE", uri=SOS)
    hop.callee.reply(invite := arrival(hop.callee, request), 183)
    early = hop.caller.wait_for(183, call_id=request.call_id)
    assert hop.passes(hop.caller, hop.callee, "UPDATE",
                      f"Contact: <{phone.uri}>", dialog=early,
                      answer=[f"Contact: <{desk.uri}>"])
    assert hop.passes(hop.caller, desk, "PRACK", uri=desk.uri, dialog=early)
    hop.callee.reply(invite, 200, f"Contact: <{desk.uri}>")
    final(hop.caller, request)
    assert hop.passes(hop.callee, hop.caller if hop.role == "pcscf" else phone,
                      "BYE", uri=phone.uri, dialog=invite)


def test_refused_invite_leaves_no_record(lab):
    hop = Hop(lab, "scscf")
    request = hop.caller.send("INVITE", uri="sip:nobody@example.com")
    assert hop.refusal(hop.caller, request) == 404
    assert records(hop.server, "ends:") == []


def test_dmq_peers_on_one_path_keep_a_record_each(lab):
    home, far, psap = lab.address(), lab.address(), lab.socket()
    core = Core(lab, {"DMQ_PEER": far.uri(), "ECSCF_URI": far.uri()}, at=home)
    ecscf = lab.ecscf(None, psap, at=far, defines={"DMQ_PEER": home.uri()})
    wait_until_joined(core.scscf, ecscf)
    caller = lab.socket(to=core.scscf)
    psap.reply(arrival(psap, caller.send("INVITE", uri=SOS)), 200)
    caller.ack(ok := caller.wait_for(200))
    wait_until(lambda: sum(ok.call_id in key for key in records(
        core.scscf, "ends:")) == 2, "both records")
    arrival(psap, caller.send("UPDATE", dialog=ok))
