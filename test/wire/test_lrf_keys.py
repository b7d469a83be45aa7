# SPDX-License-Identifier: GPL-2.0-or-later
"""The LRF's reference numbers (24.229 5.12.2 step 4)."""

import time

import pytest

from ecscf_support import HERE, IDENTITY, NUMBER, PAI
from lab import SOS, Bare, wait_until
from lrf_support import KEYS, POOL, Bench, chain, contacts, same_call


def keys(found):
    return [contact.key for contact in found]


def span(first, last):
    return {"keys": f"{KEYS[first]}-{KEYS[last]}"}


def test_each_psap_gets_a_key_of_its_own_pool(lab):
    tables = chain(lab, span(0, 2), {}, {"keys": f"{KEYS[9]}, {KEYS[7]}"},
                   {"keys": "front door"})
    tables.add("psaps.csv", {"id": "psap0", "uri": "sip:standby@192.0.2.1",
                             "weight": 0})
    bench = Bench(lab, tables)
    assert keys(bench.ask()) == [KEYS[0], KEYS[0], None, KEYS[7], None, None]
    assert keys(bench.ask()) == [KEYS[1], KEYS[1], None, KEYS[9], None, None]
    assert 'keys "front door" is not like' in bench.lrf.log


def test_overlapping_pools_give_no_key_twice_under_load(lab):
    bench = Bench(lab, chain(lab, span(0, 6), span(3, 9)), children=3)
    bench.ecscf.to = bench.lrf
    sent = [bench.ecscf.send("INVITE", HERE, uri=SOS) for _ in range(20)]
    given = [key for invite in sent for key in keys(contacts(
        bench.ecscf.wait_for(300, call_id=invite.call_id))) if key]
    assert sorted(given) == KEYS


def test_request_that_comes_again_gets_the_same(lab):
    bench = Bench(lab, tcp=True, defines={
        "LOCATION_LISTEN": Bare(f"tcp:{lab.address()}")})
    first = bench.send()
    assert bench.ask(HERE, IDENTITY, *same_call(first)) == contacts(first)
    impostor = bench.ask(HERE, f"{PAI}: <tel:+15555550199>", *same_call(first))
    assert impostor[0].fields == {}
    assert bench.pool()["in_use"] == 1


def test_empty_pool_raises_an_alarm_and_the_call_goes_on(lab):
    bench = Bench(lab, chain(lab, span(0, 0)), log_level=2)
    assert [bench.ask()[0].key for _ in range(3)] == [KEYS[0], None, None]
    bench.lrf.wait_for_log("<script>: alarm: no key is free for PSAP psap0")
    assert bench.lrf.count("lrf_keys_exhausted") == 2
    assert bench.lrf.count("alarms") == 1


@pytest.mark.parametrize("guard", ["1", 1], ids=["quoted", "bare"])
def test_key_comes_back_by_time(lab, guard):
    bench = Bench(lab, chain(lab, span(0, 0)), {"KEY_GUARD": guard},
                  params={"lrf_call_lifetime": 1})
    began = time.time()
    assert bench.ask()[0].key == KEYS[0]
    wait_until(lambda: bench.pool()["free"], "the key")
    assert time.time() - began >= 2
    assert bench.ask()[0].key == KEYS[0]


def test_keys_and_references_outlast_a_reload_and_a_restart(lab):
    state = lab.directory / "state"
    bench = Bench(lab, tcp=True, defines={
        "STATE_DIR": state, "LOCATION_LISTEN": Bare(f"tcp:{lab.address()}")})
    first = bench.send()
    bench.tables.add("psaps.csv", {"id": "new", "uri": "tel:+15555550912"})
    bench.lrf.rpc("emergency_ims.reload")
    assert bench.ask()[0].key == KEYS[1]
    saved = state / "lrf-calls"
    wait_until(lambda: saved.exists() and KEYS[1][1:] in saved.read_text(),
               "the calls to be saved")
    assert saved.stat().st_mode & 0o077 == 0
    bench.lrf.restart()
    assert bench.ask()[0].key == KEYS[2]
    assert bench.ask(HERE, IDENTITY, *same_call(first)) == contacts(first)


@pytest.mark.parametrize("text", [
    "emergency_ims lrf-calls 2\n",
    "emergency_ims lrf-calls 1\nlrf/call/1 99\n"], ids=["newer", "cut-short"])
def test_unusable_saved_calls_do_not_stop_the_start(lab, text):
    state = lab.subdirectory("state")
    (state / "lrf-calls").write_text(text)
    bench = Bench(lab, defines={"STATE_DIR": state})
    assert bench.ask()[0].key == KEYS[0]
    assert "lrf-calls is " in bench.lrf.log


def test_short_memory_costs_the_key_and_not_the_redirect(lab):
    bench = Bench(lab, shm_mb=8)
    for index in range(200):
        if bench.lrf.rpc("core.shmmem")["free"] > 800000:
            bench.lrf.rpc("htable.sets", "emergency_ims", f"ballast{index}",
                          "x" * 50000)
    assert keys(bench.ask()) == [None, None]
    bench.lrf.wait_for_log("gets no key and no reference: shared memory")


class Live:
    """An E-CSCF with its LRF, which hears of the calls' ends."""

    def __init__(self, lab, guard, first, fallback=POOL):
        self.lab, self.psap = lab, lab.psap()
        tables = chain(lab, {"uri": self.psap.uri, **first},
                       {"keys": fallback})
        self.node = lab.ecscf(tables, lab.address().uri(), defines={
            "WITH_LRF": True, "KEY_GUARD": str(guard)})
        wait_until(lambda: "'active'" in str(
            self.node.rpc("emergency_ims.subscriptions")), "the subscription")
        self.ue = lab.socket(to=self.node)

    def connect(self):
        """The 200, and the identity that the PSAP got."""
        invite = self.ue.send("INVITE", HERE, IDENTITY, uri=SOS)
        self.ue.ack(ok := self.ue.wait_for(200, call_id=invite.call_id))
        [identity] = self.psap.wait_for("INVITE", call_id=ok.call_id).uris(PAI)
        return ok, identity.removeprefix("tel:")

    def wait_for(self, index, **use):
        wait_until(lambda: use.items() <= self.node.rpc(
            "emergency_ims.keys")[index].items(), f"pool {index} at {use}")

    def hang_up(self, ok, **use):
        self.ue.send("BYE", dialog=ok)
        self.wait_for(0, **use)


def test_key_rests_after_its_call_but_not_that_of_an_uncalled_fallback(lab):
    live = Live(lab, 300, span(0, 0), KEYS[9])
    ok, key = live.connect()
    assert key == KEYS[0]
    live.wait_for(1, free=1)
    live.wait_for(0, in_use=1)
    live.hang_up(ok, resting=1)
    assert live.connect()[1] == NUMBER.removeprefix("tel:")


def test_key_that_has_been_free_for_longest_comes_first(lab):
    live = Live(lab, 0, span(0, 2), KEYS[9])
    calls = [live.connect()[0] for _ in range(3)]
    for free, index in enumerate([1, 2, 0], 1):
        live.hang_up(calls[index], free=free)
    assert [live.connect()[1] for _ in range(3)] == [KEYS[1], KEYS[2], KEYS[0]]


def test_large_pool_is_used_up_and_comes_back(lab):
    bench = Bench(lab, chain(lab, {"keys": "+9990000100-+9990000219"}),
                  {"KEY_GUARD": 1}, params={"lrf_call_lifetime": 4})
    given = [bench.ask()[0].key for _ in range(120)]
    assert given == [f"+9990000{number}" for number in range(100, 220)]
    assert wait_until(lambda: bench.ask()[0].key, "a key") == given[0]


def test_texts_leave_keys_for_calls(lab):
    bench = Bench(lab, chain(lab, span(0, 3), span(4, 9)))
    given = [keys(bench.ask(method="MESSAGE"))[:2] for _ in range(3)]
    assert given == [[KEYS[0], None], [KEYS[1], None], [None, None]]
    assert keys(bench.ask())[:2] == [KEYS[2], KEYS[4]]
