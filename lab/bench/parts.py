# SPDX-License-Identifier: GPL-2.0-or-later
"""What is compared with what, and the targets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

from .. import EXAMPLE, lookups, script_text

from . import cpu, variants
from .figures import Target, at_least, at_most, percentile, report
from .rig import WORKERS, Load, Result, Rig
from .storm import Storm
from .variants import Variant

ALLOCATORS = {"-x tlsf": "tlsf", "the default allocator": None}
LOST_DELAY = 0.2
UNLIMITED = 100_000  # calls a second
BUSY = 0.9  # of a core

Pair = tuple[Result, Result]


@dataclass
class Bench:
    rig: Rig
    minimal_script: str
    rounds: int
    warm_up: float
    seconds: float
    rate: float
    buffer: int

    def peers(self) -> None:
        """CPU time against a plain relay."""
        psap, script = self._fixed_psap, self.minimal_script
        relay = variants.relay(script, psap)
        lost = variants.lost(script, self._lost_server(delay=0), psap)
        for title, allocator in ALLOCATORS.items():
            print(f"\nThe peers at {self.rate:g} calls/s, with {title}")
            for variant in (self._floor, variants.xmlops(script, psap), lost):
                self._compare_cpu(variant, relay, allocator)

    def cpu(self) -> None:
        """CPU time and delay against the same scripts without the module."""
        example = self._with_module("example", script_text(EXAMPLE))
        twin = variants.fixed("fixed example", example.script,
                              self._fixed_psap)
        for title, allocator in ALLOCATORS.items():
            print(f"\nThe module at {self.rate:g} calls/s, with {title}")
            for ours, theirs, limit in (
                    (self._minimal, self._floor, 1.05 if allocator else 1.15),
                    (example, twin, 1.20)):
                _report_delays(self._compare_cpu(
                    ours, theirs, allocator, at_most(limit)))
            self._compare_cpu(
                *variants.ordinary(self.minimal_script, self._fixed_psap),
                allocator, at_most(1.02), ordinary=True)

    def capacity(self) -> None:
        """Calls as fast as they are taken."""
        # tm keeps each transaction for 5 s, so memory goes with the rate.
        load = replace(self._load, rate=UNLIMITED, at_once=256, shm_mb=4096,
                       loss_free=True)
        for title, allocator in ALLOCATORS.items():
            print(f"\nThe highest loss-free rate, with {title}")
            self._compare_rates([(self._minimal, load), (self._floor, load)],
                                allocator, at_least(0.95))

    def lost(self) -> None:
        """The same, when every call waits for a LoST server."""
        url, psap = self._lost_server(LOST_DELAY), self._fixed_psap
        ours = Variant("example", script_text(EXAMPLE), psap,
                       defines={"LOST_URL": url})
        theirs = variants.lost(self.minimal_script, url, psap)
        load = replace(self._load, rate=UNLIMITED, shm_mb=4096,
                       loss_free=True, warm_up=min(self.warm_up, 2))
        print(f"\nLoST takes {LOST_DELAY * 1000:.0f} ms, with -x tlsf")
        # With more calls than this, `lost` only makes them queue.
        self._compare_rates([(ours, replace(load, at_once=300)),
                             (theirs, replace(load, at_once=2 * WORKERS))],
                            "tlsf", at_least(50))

    def storm(self) -> None:
        """Emergency calls among more REGISTERs than the node can read."""
        Storm(self.rounds, round(self.seconds) + 1, self.buffer).measure()

    def memory(self) -> None:
        """The tables are held once."""
        print(f"\nMemory with {self.rig.cells:,} cells")
        for workers in (1, 16):
            report(f"bytes a cell, with children={workers}",
                   (self.rig.bytes_per_cell(workers)
                    for _ in range(self.rounds)), 1, at_most(48))

    @property
    def _load(self) -> Load:
        return Load(self.rate, 1000, self.warm_up, self.seconds)

    @property
    def _fixed_psap(self) -> str:
        return self.rig.psap.uri("fixed")

    @property
    def _floor(self) -> Variant:
        return variants.fixed("floor", self.minimal_script, self._fixed_psap)

    @property
    def _minimal(self) -> Variant:
        return self._with_module("minimal", self.minimal_script)

    def _with_module(self, name: str, script: str) -> Variant:
        return Variant(name, script, self.rig.psap.uri("{area}"))

    def _lost_server(self, delay: float) -> str:
        answer = lookups.mapping(self._fixed_psap, name="PSAP")
        with cpu.pinned(cpu.PEER_CORE):
            return self.rig.lab.http(answer, delay=delay, record=False).url

    def _compare_cpu(self, ours: Variant, theirs: Variant,
                     allocator: str | None,
                     target: Target | None = None,
                     ordinary: bool = False) -> list[Pair]:
        pairs = []
        load = replace(self._load, ordinary=ordinary)
        for number in range(self.rounds):
            step = -1 if number % 2 else 1  # who is started first
            results = self.rig.run([ours, theirs][::step], allocator,
                                   load)[::step]
            pairs.append((results[0], results[1]))
        report(f"CPU a call: {ours.name} / {theirs.name}",
               (a.cpu_per_call / b.cpu_per_call for a, b in pairs), 3, target)
        for variant, side in zip((ours, theirs), zip(*pairs)):
            report(f"  {variant.name}, us",
                   (result.cpu_per_call * 1e6 for result in side))
        return pairs

    def _compare_rates(self, sides: Sequence[tuple[Variant, Load]],
                       allocator: str | None, target: Target) -> None:
        results: tuple[list[Result], ...] = ([], [])
        for number in range(self.rounds):
            for side in (number % 2, 1 - number % 2):
                variant, load = sides[side]
                results[side].extend(self.rig.run([variant], allocator, load))
        report(f"calls/s: {sides[0][0].name} / {sides[1][0].name}",
               (a.rate / b.rate for a, b in zip(*results)), 3, target)
        for (variant, load), runs in zip(sides, results):
            report(f"  {variant.name}, calls/s", (run.rate for run in runs))
            report(f"  {variant.name}, CPU a call, us",
                   (run.cpu_per_call * 1e6 for run in runs))
            print(f"    {_limit(runs, load)}")


def _report_delays(pairs: Sequence[Pair]) -> None:
    for percent in (50, 99):
        delays = [[percentile(result.delays, percent) * 1e6 for result in pair]
                  for pair in pairs]
        report(f"  INVITE delay added at p{percent}, us",
               (ours - theirs for ours, theirs in delays))
        report("    without the module", (theirs for _, theirs in delays))


def _limit(runs: Sequence[Result], load: Load) -> str:
    server = median(run.cpu_seconds / run.seconds for run in runs)
    sipp = median(run.sipp_cpu_seconds / run.seconds for run in runs)
    if server >= max(BUSY, sipp):
        cause = "Kamailio's core"
    elif sipp >= BUSY:
        cause = "SIPp's core, NOT Kamailio"
    else:
        cause = f"waiting, with {load.at_once} calls in progress"
    return f"busy: Kamailio {server:.0%}, SIPp {sipp:.0%}; limit: {cause}"
