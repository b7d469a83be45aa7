# SPDX-License-Identifier: GPL-2.0-or-later
"""Two LRFs that share their calls through DMQ."""

import http.client
import re
import time
from urllib.parse import urlsplit

import pytest

from dialog_events import Notifier, outcome, with_key
from ecscf_support import HERE, IDENTITY, NUMBER, records
from lab import NORTH, SOS, Bare, wait_until
from lrf_support import KEYS, Bench, chain, contacts, same_call
from scscf_support import wait_until_joined

LISTED = {"PSAP_NETWORKS": "127.0.0.0/8"}
# While `cut` is 1, a node answers the other's changes and forgets them. While
# it is 2, they are lost on the way.
CUT = {"dmq_handle_message();": """{
    if($rU == "htable" && $shv(cut) == 1) sl_send_reply("200", "OK");
    else if($rU != "htable" || $shv(cut) != 2) dmq_handle_message();
}"""}


class Pair:
    def __init__(self, lab, defines=(), **settings):
        self.lab, self.defines, self.settings = lab, dict(defines), settings
        self.tables, self.ecscf = chain(lab), lab.socket(name="ecscf")
        self.sip = [lab.address(), lab.address()]
        self.web = [lab.address(), lab.address()]
        self.nodes = [self.start(0), self.start(1)]

    def start(self, index):
        return Bench(self.lab, self.tables, {
            "DMQ_PEER": self.sip[1 - index].uri(), **self.defines,
            "LOCATION_LISTEN": Bare(f"tcp:{self.web[index]}")}, self.ecscf,
            at=self.sip[index], tcp=True, **self.settings)

    def join(self):
        wait_until_joined(*(node.lrf for node in self.nodes))
        return self.nodes

    def fetch(self, index, path):
        """The position that this node serves there, or None."""
        at = self.web[index]
        client = http.client.HTTPConnection(at.host, at.port, timeout=10)
        client.request("GET", path,
                       headers={"Accept": "application/pidf+xml"})
        body = client.getresponse().read().decode()
        client.close()
        found = re.search("pos>([^<]+)", body)
        return found and tuple(map(float, found[1].split()))

    def cut(self, how):
        for node in self.nodes:
            node.lrf.rpc("pv.shvSet", "cut", "int", how)

    def notifier(self, index):
        """The E-CSCF's end of this node's subscription."""
        while True:
            notifier = Notifier(self.ecscf)
            if str(self.sip[index]) in notifier.request.header("Via"):
                self.ecscf.to = self.nodes[index].lrf
                return notifier


def call(name):
    return HERE, IDENTITY, f"Call-ID: {name}", f"From: <{NUMBER}>;tag=1"


def wait_until_shared(node, count):
    wait_until(lambda: len(records(node.lrf, "lrf/call/")) == count,
               "replication")


def test_each_answers_for_the_others_calls(lab):
    pair = Pair(lab, LISTED)
    one, other = pair.join()
    first = one.send()
    wait_until_shared(other, 1)
    one.lrf.kill()
    [psap, _] = contacts(first)
    assert pair.fetch(1, urlsplit(psap.reference).path) == NORTH
    assert pair.fetch(1, f"/key/{psap.key}") == NORTH
    assert other.ask(HERE, IDENTITY, *same_call(first))[0].key == psap.key
    assert other.ask()[0].key not in (psap.key, None)
    assert other.lrf.count("alarms") == 0


def test_no_key_is_given_twice_while_dmq_is_cut(lab):
    pair = Pair(lab, replace={"dmq_handle_message();": "exit;"})
    given = [node.ask()[0].key for _ in range(6) for node in pair.nodes]
    assert sorted(given[:10]) == KEYS and given[10:] == [None, None]
    assert len(records(pair.nodes[0].lrf, "lrf/call/")) == 6


def test_node_that_comes_back_learns_its_keys_from_its_peer(lab):
    pair = Pair(lab)
    one, other = pair.join()
    taken = one.ask()[0].key
    wait_until_shared(other, 1)
    one.lrf.restart()
    wait_until_shared(one, 1)
    assert one.ask()[0].key not in (taken, None)


def test_two_nodes_with_one_share_raise_an_alarm(lab):
    for node in Pair(lab, {"KEY_SHARE": "2/2"}).join():
        node.lrf.wait_for_log("alarm: this LRF has share 2/2 .* has 2/2", 20)
        assert node.pool()["share"] == 5


def test_request_waits_for_the_peers_copy(lab):
    pair = Pair(lab, {"SUBSCRIBE_PER_CALL": True}, replace=CUT,
                params={"lrf_learn_within": 6000})
    one, other = pair.join()
    taken = one.ask()[0].key
    wait_until_shared(other, 1)
    other.lrf.rpc("pv.shvSet", "cut", "int", 2)
    one.lrf.restart()
    invite = pair.ecscf.send("INVITE", HERE, IDENTITY, uri=SOS)
    pair.ecscf.wait_for(100, call_id=invite.call_id)
    pair.cut(0)
    wait_until_shared(other, 2)
    assert contacts(outcome(pair.ecscf, invite))[0].key not in (taken, None)


@pytest.mark.parametrize("how", [1, 2], ids=["long", "short"])
def test_calls_of_a_cut_reach_the_peer_after_it(lab, how):
    pair = Pair(lab, LISTED, replace=CUT)
    one, other = pair.join()
    pair.cut(how)
    key = one.ask()[0].key
    time.sleep(9 if how == 1 else 1)
    assert not records(other.lrf, "lrf/call/")
    pair.cut(0)
    wait_until_shared(other, 1)
    assert pair.fetch(1, f"/key/{key}") == NORTH


def test_call_that_ended_during_a_cut_is_not_served_after_it(lab):
    pair = Pair(lab, {**LISTED, "KEY_GUARD": "0"}, replace=CUT,
                params={"lrf_check_interval": 60})
    one, other = pair.join()
    notifier = pair.notifier(0)
    notifier.notify(0, state="full")
    ended, lasting = (one.ask(*call(name))[0] for name in ("first", "second"))
    wait_until_shared(other, 2)
    pair.cut(1)
    notifier.notify(1, with_key("first", "terminated", ended.key))
    time.sleep(9)
    pair.cut(0)
    reference = urlsplit(ended.reference).path
    wait_until(lambda: not pair.fetch(1, reference), "the peer to hear of it")
    assert pair.fetch(1, f"/key/{ended.key}") is None
    assert pair.fetch(1, f"/key/{lasting.key}") == NORTH


def test_end_that_the_peer_hears_of_frees_the_key(lab):
    pair = Pair(lab, {**LISTED, "KEY_GUARD": "0"})
    one, other = pair.join()
    notifier = pair.notifier(1)
    key = one.ask(*call("first"))[0].key
    wait_until_shared(other, 1)
    pair.ecscf.to = other.lrf
    notifier.notify(0, with_key("first", "confirmed", key), state="full")
    assert (one.pool()["in_use"], pair.fetch(1, f"/key/{key}")) == (1, NORTH)
    notifier.notify(1, with_key("first", "terminated", key))
    wait_until(lambda: one.pool()["free"] == 5, "the key to be free")
    assert [pair.fetch(index, f"/key/{key}") for index in (0, 1)] == [None] * 2


def test_earlier_caller_is_not_served_for_a_key_given_again(lab):
    pair = Pair(lab, LISTED, replace=CUT)
    one, other = pair.join()
    notifier = pair.notifier(1)
    key = one.ask(*call("first"))[0].key
    wait_until_shared(other, 1)
    assert pair.fetch(1, f"/key/{key}") == NORTH
    pair.ecscf.to = other.lrf
    notifier.notify(0, with_key("second", "confirmed", key), state="full")
    assert pair.fetch(1, f"/key/{key}") is None


@pytest.mark.parametrize("follows", [False, True])
def test_key_of_a_silent_peer_is_served_while_it_is_sure(lab, follows):
    pair = Pair(lab, {**LISTED, "KEY_GUARD": "1"},
                params={"lrf_check_interval": 60})
    one, other = pair.join()
    if follows:
        pair.notifier(1).notify(0, state="full")
    [psap, _] = one.ask()
    wait_until_shared(other, 1)
    one.lrf.kill()
    time.sleep(6.1)
    assert pair.fetch(1, f"/key/{psap.key}") == (NORTH if follows else None)
    assert pair.fetch(1, urlsplit(psap.reference).path) == NORTH
