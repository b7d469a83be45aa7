# SPDX-License-Identifier: GPL-2.0-or-later
"""Two LRFs that share their calls through DMQ."""

import http.client
import re
from urllib.parse import urlsplit

from ecscf_support import HERE, IDENTITY, records
from lab import NORTH, Bare, wait_until
from lrf_support import KEYS, Bench, chain, contacts, same_call
from scscf_support import wait_until_joined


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
        """The position that this node serves there."""
        at = self.web[index]
        client = http.client.HTTPConnection(at.host, at.port, timeout=10)
        client.request("GET", path,
                       headers={"Accept": "application/pidf+xml"})
        body = client.getresponse().read().decode()
        client.close()
        return tuple(map(float, re.search("pos>([^<]+)", body)[1].split()))


def wait_until_shared(node, count):
    wait_until(lambda: len(records(node.lrf, "lrf/call/")) == count,
               "replication")


def test_each_answers_for_the_others_calls(lab):
    pair = Pair(lab, {"PSAP_NETWORKS": "127.0.0.0/8"})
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


def test_calls_of_a_cut_are_sent_again(lab):
    pair = Pair(lab, {"PSAP_NETWORKS": "127.0.0.0/8"}, replace={
        "dmq_handle_message();":
        '{ if($shv(joined) != 1 && $rU == "htable") {\n'
        'sl_send_reply("200", "OK"); exit; }\n'
        "dmq_handle_message(); }"})
    one, other = pair.join()
    key = one.ask()[0].key
    assert not records(other.lrf, "lrf/")
    for node in (one, other):
        node.lrf.rpc("pv.shvSet", "joined", "int", 1)
    wait_until_shared(other, 1)
    assert pair.fetch(1, f"/key/{key}") == NORTH
