# SPDX-License-Identifier: GPL-2.0-or-later
"""One soak: the map, the outages, the reloads, the restarts and the memory."""

import collections
import random
import re
import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from .. import (FIRE, NORTH, NORTH_ADDRESS, NORTH_CELL, SOUTH, SOUTH_ADDRESS,
                SOUTH_CELL, Cell, Lab, Tables, dns, lookups, namespace,
                rectangle, wait_until)
from ..http_server import Answer, HttpRequest

from .calls import KINDS, Call, Mood, Verdict
from .traffic import GIVE_UP, PSAPS, Traffic

RATE = 600  # calls a second at most; fewer if the machine cannot keep up
BATCH = 10
MOST_AT_ONCE = 3000
MOST_FAULTS = 100  # then there is no point in going on
MORTALS = ("north", "south", "fire", "backup", "lrf", "lost", "dns")
NAMED = ("north", "backup", "default", "lrf")
DNS_FAULTS = {Mood.UP: None, Mood.SILENT: dns.SILENT,
              Mood.REFUSING: dns.NXDOMAIN, Mood.SLOW: dns.SERVFAIL}
CALLS_BETWEEN_RESTARTS = 2000
COUNTERS = ("reloads", "source_lrf", "source_lost", "source_geodetic",
            "source_civic", "source_ue_access", "source_default", "failovers",
            "lookup_errors", "dns_errors", "over_share")
# Bytes. The block that holds the tables may be up to 16 kB larger than was
# asked for.
SLACK = {"shm": 32 << 10, "pkg": 4096, "lookup RSS": 1 << 20}
# What is in use pins pages of the heap, as far as its busiest moment spread
# it. A shorter run has not had that moment by the first reading.
LEAST_CALLS_FOR_RSS = 50_000
READINGS = 1, 5, 9  # tenths of the calls

Memory = dict[str, int]


def _tables(lab: Lab, traffic: Traffic) -> Tables:
    tables = lab.tables()
    tables.add("psaps.csv", *(
        {"id": name, "uri": traffic.listed(name),
         "fallback": "backup" if name in PSAPS[:3] else ""} for name in PSAPS))
    tables.add("areas.geojson", rectangle(11, 20, 12, 21, psap="north"),
               rectangle(10, 20, 11, 21, psap="south"),
               rectangle(10, 20, 12, 21, psap="fire", ServiceURN=FIRE))
    tables.add("cells.csv", NORTH_CELL.row(lat=NORTH[0], lon=NORTH[1]),
               SOUTH_CELL.row(lat=SOUTH[0], lon=SOUTH[1]),
               *(Cell(1, cell).row(lat=1, lon=1) for cell in range(5000)))
    tables.add("civic.csv", {**NORTH_ADDRESS, "psap": "north"},
               {**SOUTH_ADDRESS, "psap": "south"})
    tables.add("numbers.csv", {"number": "118", "service": FIRE})
    return tables


class Soak:
    """`settings` go to the E-CSCF, which runs kamailio-example.cfg.

    Servers have names only in a namespace.
    """

    def __init__(self, lab: Lab, calls: int, **settings: Any) -> None:
        self.calls = calls
        self.verdicts = collections.Counter[Verdict]()
        self.faults: list[str] = []
        self.memory: list[Memory] = []
        self.counters = collections.Counter[str]()
        self._dice = random.Random(112)
        self._placed = 0
        self._traffic = Traffic(lab, self._judge)
        self._dns = lab.dns() if namespace.is_inside() else None
        if self._dns:
            for name in NAMED:
                self._traffic.give_name(self._dns, name)
        self._lost = lab.http(self._map, record=False)
        self._lost_mood = Mood.UP
        self._reloader = ThreadPoolExecutor(1)
        self._reload: Future[Any] | None = None
        self._next_reload = 0.0
        self.ecscf = lab.ecscf(
            _tables(lab, self._traffic), self._traffic.listed("default"),
            defines={"LRF_URI": self._traffic.listed("lrf"),
                     "STATE_DIR": lab.subdirectory("state"),
                     "LOST_URL": self._lost.url},
            params={"suppress_identity": 1, "suppress_location": 1,
                    "lost_cache_time": 2,
                    "ended_calls": 16},  # full by the first reading
            children=2, shm_mb=1024, **settings)
        self._traffic.ecscf = self.ecscf.address
        wait_until(lambda: all(name["addresses"] for name in self.ecscf.rpc(
            "emergency_ims.names") or []), "the first answers of the DNS")

    def run(self) -> None:
        """Reads memory at rest; the restarts follow the last reading."""
        try:
            for tenths in READINGS:
                self._place_until(self.calls * tenths // 10)
                self._come_to_rest()
                self.memory.append(self._measure())
            while self._placed < self.calls and len(self.faults) < MOST_FAULTS:
                self._restart_amid_calls()
            self._come_to_rest()
            self._add_up_counters()
        finally:
            self._reloader.shutdown()
            self._traffic.close()
        self.faults += self.ecscf.troubles()[:MOST_FAULTS]
        before, *_, after = self.memory
        self.faults += [f"{pool} grew by {after[pool] - before[pool]} bytes"
                        for pool, slack in SLACK.items()
                        if after[pool] - before[pool] > slack and (
                            "RSS" not in pool
                            or self.calls >= LEAST_CALLS_FOR_RSS)]

    def _add_up_counters(self) -> None:
        self.counters.update({name: self.ecscf.count(name)
                              for name in COUNTERS})

    def _restart_amid_calls(self) -> None:
        """Killed while some talk, it comes back to a DNS that is silent."""
        share = min(self.calls - self._placed, CALLS_BETWEEN_RESTARTS)
        goal = self._placed + share
        self._traffic.stays_on_the_line = True
        self._place_until(self._placed + max(share // 4, 1))
        while not self._traffic.are_all_talking:
            self._turn()
        if self._reload:
            self._reload.result()
        self._add_up_counters()
        self.counters.update({"restarts": 1, "calls up at a restart":
                              len(self._traffic.calls)})
        if self._dns:
            self._dns.fault = dns.SILENT
        self.ecscf.restart()
        self._traffic.stays_on_the_line = False
        self._place_until(goal)

    def _judge(self, call: Call) -> None:
        verdict = call.verdict(self._traffic.last_stall)
        self.verdicts[verdict] += 1
        if verdict in (Verdict.LOST, Verdict.MISROUTED):
            self.faults.append(f"{verdict.value}: {call}")

    def _place_until(self, goal: int) -> None:
        traffic, due = self._traffic, 0.0
        spell = min(max(self.calls // 20, 1), 1000)
        while self._placed < goal and len(self.faults) < MOST_FAULTS:
            self._turn()
            now = time.monotonic()
            if (now < due or not traffic.caught_up
                    or len(traffic.calls) >= MOST_AT_ONCE):
                continue
            due = max(due + BATCH / RATE, now)
            for _ in range(min(BATCH, goal - self._placed)):
                if self._placed % spell == 0:
                    self._change_moods()
                self._placed += 1
                traffic.place(self._placed, self._dice.randrange(len(KINDS)))
            traffic.ping()

    def _turn(self) -> None:
        self._traffic.poll()
        if not self.ecscf.process.running:
            raise RuntimeError("Kamailio has ended")
        if self._reload and self._reload.done():
            self._reload.result()  # a refusal or a hang ends the soak
            self._reload = None
        if not self._reload and time.monotonic() > self._next_reload:
            self._next_reload = time.monotonic() + 1
            self._reload = self._reloader.submit(
                self.ecscf.rpc, "emergency_ims.reload", timeout=GIVE_UP)

    def _come_to_rest(self) -> None:
        while self._traffic.calls:
            self._turn()
        deadline = time.monotonic() + GIVE_UP
        while left := self.ecscf.rpc("tm.stats")["current"]:
            if time.monotonic() > deadline:
                self.faults.append(f"{left} transactions never ended")
                break
            self._traffic.poll()
            time.sleep(0.05)

    def _change_moods(self) -> None:
        moods = dict(zip(MORTALS, self._dice.choices(
            list(Mood), weights=(9, 1, 1, 1), k=len(MORTALS))))
        if self._placed == 0:  # lookups pile up, before the first reading
            moods |= {"lrf": Mood.UP, "lost": Mood.SILENT}
        before, self._lost_mood = self._lost_mood, moods.pop("lost")
        if self._dns:
            self._dns.fault = DNS_FAULTS[moods["dns"]]
        self._traffic.moods |= moods
        if self._lost_mood is Mood.REFUSING:
            self._lost.stop()
        elif before is Mood.REFUSING:
            self._lost.start()

    def _map(self, request: HttpRequest) -> Answer:
        """The LoST server. Only its answers for a point may be cached."""
        if self._lost_mood is not Mood.UP:
            return None
        asked, uri = lookups.query(request), self._traffic.listed
        if asked.service == FIRE:
            return lookups.mapping(uri("fire"), service=FIRE)
        if not isinstance(asked.place, tuple):
            in_north = asked.place["A3"] == NORTH_ADDRESS["A3"]
            return lookups.mapping(uri("north" if in_north else "south"))
        edge = int(asked.place[0])
        return lookups.mapping(uri("north" if edge == 11 else "south"),
                               expires="NO-EXPIRATION",
                               boundary=lookups.box(edge, 20, edge + 1, 21))

    def _measure(self) -> Memory:
        if self._reload:
            self._reload.result()
        processes = self.ecscf.rpc("pkg.stats")
        lookup = next(process["pid"] for process in processes
                      if process["desc"] == "emergency_ims lookup")
        status = Path(f"/proc/{lookup}/status").read_text()
        return {"shm": self.ecscf.rpc("core.shmmem")["used"],
                "pkg": sum(process["used"] for process in processes),
                "lookup RSS": 1024 * int(re.findall(r"RssAnon:\s*(\d+)",
                                                    status)[0])}
