# SPDX-License-Identifier: GPL-2.0-or-later
"""Damage to what is optional in an emergency request never loses the call."""

import collections
import re
import select
import socket

import pytest
from damage import damaged_invite

from lab import (NORTH, NORTH_CELL, SOS, SOUTH_CELL, located, pidf, rectangle,
                 wait_until)
from lab.process import TIMEOUT

AT_ONCE = 8  # no socket buffer overflows, so nothing has to be sent twice
POLICY = {"suppress_identity": 1, "suppress_location": 1, "mark_cpc": 1,
          "callback_uri": "tel:911{digits}", "geolocation_routing": "always"}
ECHOED = re.compile(rb"^(?:Via|From|To|Call-ID|CSeq):.*\n(?:[ \t].*\n)*", re.M)


def split(message):
    """Head and body, whichever way the lines end."""
    blank = re.search(rb"\n\r?\n", message)
    return message[:blank.start() + 1], message[blank.end():]


def call_id(message):
    return re.search(rb"^Call-ID: (\S+)", message, re.M)[1].decode()


class Range:
    """A caller and PSAPs that answer, on sockets: SIPp cannot log a NUL."""

    def __init__(self, lab):
        self.lab = lab
        self.at = {name: lab.address() for name in ("ue", "north", "default")}
        self.sockets = {name: address.bind(socket.SOCK_DGRAM)
                        for name, address in self.at.items()}
        self.bgcf = self.at["north"].uri("bgcf")
        self.tables = lab.tables()
        self.tables.add("psaps.csv",
                        {"id": "north", "uri": self.at["north"].uri("north")},
                        {"id": "pstn", "uri": "tel:+15555550911"})
        self.tables.add("areas.geojson",
                        rectangle(11, 20, 12, 21, psap="north"),
                        rectangle(10, 20, 11, 21, psap="pstn"))
        self.tables.add("cells.csv", NORTH_CELL.row(psap="north"),
                        SOUTH_CELL.row(psap="pstn"))
        self.delivered = {}
        self._unread = b""

    def ecscf(self, defines=None, **settings):
        return self.lab.ecscf(
            self.tables, self.at["default"].uri("default"), shm_mb=128,
            defines={"BGCF_URI": self.bgcf, **(defines or {})},
            modparams={"tm": {"wt_timer": 200}}, **settings)

    def place(self, server, seeds, stream=False):
        """Returns the INVITEs, once every one of them has had its 200."""
        ue, target = self.sockets["ue"], server.address
        if stream:
            ue = self.sockets["ue"] = socket.socket()
        ue.connect((target.host, target.port))
        sent, waiting = {}, set()
        for seed in seeds:
            sent[seed] = damaged_invite(seed, self.at["ue"], target, stream)
            ue.sendall(sent[seed])
            waiting.add(seed)
            while len(waiting) >= (1 if seed == seeds[-1] else AT_ONCE):
                ready = select.select(self.sockets.values(), [], [], TIMEOUT)
                assert ready[0], f"lost: {[sent[lost] for lost in waiting]}"
                for sock in ready[0]:
                    if sock is ue:
                        waiting -= self._answered(ue.recv(65535), sent)
                    else:
                        self._answer(sock)
        return sent

    def _answered(self, data, sent):
        assert data, "the server has closed the connection"
        *replies, self._unread = (self._unread + data).split(b"\r\n\r\n")
        finals = [r for r in replies if not r.startswith(b"SIP/2.0 1")]
        for reply in finals:
            assert reply.startswith(b"SIP/2.0 200"), sent[call_id(reply)]
        return set(map(call_id, finals))

    def _answer(self, psap):
        request, source = psap.recvfrom(65535)
        self.delivered.setdefault(call_id(request), request)
        lines = b"".join(ECHOED.findall(split(request)[0]))
        psap.sendto(b"SIP/2.0 200 OK\r\n"
                    + re.sub(rb"(?m)^(To: <.*?>)", rb"\1;tag=2", lines)
                    + b"Contact: <sip:psap@127.0.0.1:9>\r\n"
                      b"Content-Length: 0\r\n\r\n", source)

    def assert_framed(self):
        """No PSAP would refuse one for its length (RFC 3261 18.3)."""
        for request in self.delivered.values():
            head, body = split(request)
            lengths = re.findall(rb"(?im)^(?:Content-Length|l)[ \t]*:\s*(.*)",
                                 head)
            assert len(lengths) <= 1, request
            for length in map(int, lengths):
                assert length <= len(body), request
                assert not body[length:].strip(b"\0 \t\r\n"), request

    def next_hops(self):
        return collections.Counter(
            re.search(rb"(?m)^Route: <sip:(north|default|bgcf)@", request)[1]
            for request in self.delivered.values())


@pytest.fixture
def rig(lab):
    rig = Range(lab)
    yield rig
    for sock in rig.sockets.values():
        sock.close()


def seeds(name, count):
    return [f"{name}-{number}" for number in range(count)]


def assert_all_arrived(rig, sent):
    assert rig.delivered.keys() == sent.keys()
    rig.assert_framed()
    # The damage leaves many a location readable, and many not.
    hops = rig.next_hops()
    assert len(hops) == 3 and min(hops.values()) > len(sent) / 20


@pytest.mark.parametrize("name, count, stream", [("udp", 3500, False),
                                                 ("tcp", 1000, True)])
def test_damaged_calls_arrive_with_their_bodies(rig, name, count, stream):
    sent = rig.place(rig.ecscf(tcp=stream), seeds(name, count), stream)
    assert_all_arrived(rig, sent)
    for seed, request in rig.delivered.items():
        if b"Route: <sip:bgcf@" not in request:  # 5.11.2 step 6b edits those
            assert split(request)[1] == split(sent[seed])[1]


def test_damaged_calls_arrive_under_every_policy(rig):
    ecscf = rig.ecscf({"SESSION_EXPIRES": 90}, params=POLICY)
    sent = rig.place(ecscf, seeds("policy", 3500))
    assert_all_arrived(rig, sent)
    hidden = [r for r in rig.delivered.values() if b"anonymous" in r]
    assert len(hidden) > len(sent) / 20


def test_damaged_calls_arrive_through_a_pcscf(lab, rig):
    pcscf = lab.kamailio(shm_mb=128, modparams={"tm": {"wt_timer": 200}},
                         defines={"WITH_PCSCF": True, "ESNET": "esnet.1",
                                  "ECSCF_URI": rig.ecscf(params=POLICY).uri})
    assert_all_arrived(rig, rig.place(pcscf, seeds("pcscf", 2000)))


JUNK = b"no colon here\r\n"
# Each line alone, put after the one named, makes Kamailio refuse the request.
FATAL = {
    "no colon": (b"Via", JUNK),
    "no colon, before the Via": (b"INVITE", JUNK),
    "no name": (b"CSeq", b": value\r\n"),
    "space in the name": (b"CSeq", b"P-Access Network-Info: x\r\n"),
    "NUL in the name": (b"CSeq", b"Priv\0acy: id\r\n"),
    "8-bit name": (b"CSeq", b"\xc3\x96: x\r\n"),
    "fold without its space": (b"Geolocation:", b";inserted-by=ue\r\n"),
    "carriage return first": (b"Via", b"\rSubject: x\r\n"),
    "Retry-After": (b"CSeq", b"Retry-After: soon\r\n"),
    "second Max-Forwards": (b"Max-Forwards", b"Max-Forwards: 69\r\n"),
    "empty Max-Forwards": (b"Via", b"Max-Forwards:\r\n"),
    "Max-Forwards that wraps to 0": (b"Via", b"Max-Forwards: 65536\r\n"),
    "second Content-Length": (b"Via", b"l: 0\r\n"),
    "second From": (b"From", b"f: <sip:other@example.com>;tag=2\r\n"),
    "unreadable second Via": (b"CSeq", b"Via: x\r\n"),
    "second Call-ID": (b"Call-ID", b"Call-ID: other\r\n"),
    **{f"stray fold after {name}": (name.encode(), b" Priority: <a>\r\n")
       for name in ("Via", "From", "To", "CSeq")},
}


def with_line(request, after, line):
    end = request.index(b"\n", request.index(after)) + 1
    return request[:end] + line + request[end:]


@pytest.fixture(scope="module")
def ends(shared_lab):
    """An E-CSCF, and the PSAP that gets only calls with a readable place."""
    psap, tables = shared_lab.socket(name="psap"), shared_lab.tables()
    tables.add("areas.geojson", rectangle(11, 20, 12, 21, ServiceURI=psap.uri))
    nobody = shared_lab.address().uri()
    return shared_lab.ecscf(tables, nobody, tcp=True), psap


def invite_from(ue, uri=SOS):
    return ue.compose("INVITE", located(pidf.point(*NORTH)), uri=uri)


def assert_arrives_as(psap, tidy):
    """Past what a proxy adds, the PSAP has these very bytes."""
    invite = psap.wait_for("INVITE", call_id=call_id(tidy))
    psap.reply(invite, 200)
    added = rb"(?m)^(?:Via|Route|Record-Route|Max-Forwards|P-Charg.*):.*\n"
    assert re.sub(added, b"", invite.raw) == re.sub(added, b"", tidy)


@pytest.mark.parametrize("case", FATAL)
def test_only_the_unreadable_line_is_lost(shared_lab, ends, case):
    ecscf, psap = ends
    ue = shared_lab.socket(to=ecscf)
    tidy = invite_from(ue, "tel:112")
    before = ecscf.rpc("cnt.get", "emergency_ims", "repairs")
    ue.send_raw(with_line(tidy, *FATAL[case]))
    assert_arrives_as(psap, tidy)
    assert ue.wait_for(200)
    ecscf.wait_for_log(f"call {call_id(tidy)}: unreadable header lines .*: 1$")
    assert ecscf.rpc("cnt.get", "emergency_ims", "repairs") == before + 1


@pytest.mark.parametrize("length", [b"1", b"60000", b"-1", b"", b"9" * 30])
def test_wrong_length_is_put_right(shared_lab, ends, length):
    ecscf, psap = ends
    ue = shared_lab.socket(to=ecscf)
    tidy = invite_from(ue)
    ue.send_raw(re.sub(rb"(?<=Content-Length: )\d+", length, tidy))
    assert_arrives_as(psap, tidy)


@pytest.mark.parametrize("missing", [2, 3, 4, 12])
def test_request_that_breaks_off_in_its_headers(shared_lab, ends, missing):
    ecscf, psap = ends
    ue = shared_lab.socket(to=ecscf)
    head = split(invite_from(ue))[0] + b"\r\n"
    ue.send_raw(head[:-missing].replace(b"Geolocation: <cid:location@ue",
                                        b"Geolocation: <geo:11.5,20.5;a="))
    invite = psap.wait_for("INVITE", call_id=call_id(head))
    psap.reply(invite, 200)
    assert invite.raw.endswith(b"\r\n\r\n")
    assert invite.header("Content-Length") in ("0", None)


def test_sound_folds_and_padding_stay(shared_lab, ends):
    ecscf, psap = ends
    ue = shared_lab.socket(to=ecscf)
    tidy = (invite_from(ue).replace(b";tag=", b"\r\n ;tag=")
            .replace(b"To: <", b"To: \"Help\"\r\n\t<") + b"\r\n\0")
    tidy = with_line(tidy, b"CSeq", b"Retry-After: 5\r\nX-Odd : \0\xff\r\n")
    ue.send_raw(tidy)
    assert_arrives_as(psap, tidy)
    assert f"call {call_id(tidy)}: unreadable" not in ecscf.log


def test_repair_spares_the_next_request_in_a_stream(shared_lab, ends):
    ecscf, psap = ends
    ue = shared_lab.socket(to=ecscf, transport="tcp")
    first, second = invite_from(ue), invite_from(ue)
    ue.send_raw(with_line(first, b"Via", JUNK) + second)
    assert_arrives_as(psap, first)
    assert_arrives_as(psap, second)


def test_pcscf_screens_what_follows_an_unreadable_line(shared_lab, ends):
    """Or else the E-CSCF's repair would bring a forged identity to light."""
    ecscf, psap = ends
    pcscf = shared_lab.kamailio(
        defines={"WITH_PCSCF": True, "ECSCF_URI": ecscf.uri})
    ue = shared_lab.socket(to=pcscf)
    forged = b"P-Asserted-Identity: <tel:+15555550199>\r\n"
    for line in JUNK, b"Via: x\r\n", b"l:1\r\r\n":
        sent = b"\r\n" + with_line(invite_from(ue), b"CSeq", line + forged)
        ue.send_raw(sent)
        invite = psap.wait_for("INVITE", call_id=call_id(sent))
        psap.reply(invite, 200)
        assert forged not in invite.raw


def test_cancel_is_repaired_like_its_invite(shared_lab, ends):
    ecscf, psap = ends
    ue = shared_lab.socket(to=ecscf)
    invite = ue.send_raw(with_line(invite_from(ue), b"Via", JUNK))
    psap.reply(psap.wait_for("INVITE", call_id=invite.call_id), 180)
    ue.wait_for(180)
    ue.cancel(invite, JUNK.decode().strip())
    assert psap.wait_for("CANCEL", call_id=invite.call_id)


def test_other_requests_are_not_repaired(shared_lab, ends):
    ue = shared_lab.socket(to=ends[0])
    ue.send_raw(with_line(invite_from(ue, "tel:113"), b"Via", JUNK))
    after = ue.send("INVITE", uri="tel:113")
    assert ue.wait_for(403).call_id == after.call_id


def test_empty_value_is_edited_on_its_own_line(lab):
    psap = lab.socket(name="psap")
    ue = lab.socket(to=lab.ecscf(None, psap, params=POLICY))
    tidy = ue.compose("INVITE", "Privacy: id", uri=SOS)
    ue.send_raw(with_line(tidy, b"To", b"Contact:\r\n"))
    invite = psap.wait_for("INVITE", call_id=call_id(tidy))
    assert invite.uris("Contact")[0] == "sip:anonymous@anonymous.invalid"


def test_server_outlives_a_call_with_long_values(lab):
    """Their copies are freed while tm holds the lock on shared memory."""
    psap = lab.socket(name="psap")
    ecscf = lab.ecscf(None, psap, modparams={"tm": {"wt_timer": 100}})
    ue = lab.socket(to=ecscf)
    for _ in range(2):
        ue.send("MESSAGE", f"P-Asserted-Identity: <tel:{'1' * 2000}>", uri=SOS)
        psap.reply(psap.wait_for("MESSAGE"), 200)
        ue.wait_for(200)
        wait_until(lambda: ecscf.rpc("tm.stats")["current"] == 0, "its end")


def test_rest_of_the_dialog_is_repaired(shared_lab, ends):
    """A PSAP that gets no ACK hangs up after 32 s (RFC 3261 13.3.1.4)."""
    ecscf, psap = ends
    ue, junk = shared_lab.socket(to=ecscf), JUNK.decode().strip()
    invite = ue.send_raw(invite_from(ue))
    psap.reply(psap.wait_for("INVITE", call_id=invite.call_id), 200)
    ok = ue.wait_for(200)
    ue.ack(ok, junk)
    ue.send("BYE", junk, dialog=ok)
    for method in "ACK", "BYE":
        assert JUNK not in psap.wait_for(method, call_id=invite.call_id).raw
