# SPDX-License-Identifier: GPL-2.0-or-later
"""python3 -m lab.soak [CALLS]; doc/reliability.md explains the report."""

import argparse
import sys
import time

from .. import Lab, namespace

from .calls import Verdict
from .run import SLACK, Soak


def report(soak: Soak, seconds: float) -> None:
    print(f"{sum(soak.verdicts.values())} calls in {seconds:.0f} s")
    for verdict in Verdict:
        print(f"{soak.verdicts[verdict]:>10}  {verdict.value}")
    print("Counters")
    for name, count in soak.counters.items():
        print(f"{count:>10}  {name}")
    print("Bytes in use at rest, after 1, 5 and 9 tenths of the calls")
    for pool in SLACK:
        print(*(f"{memory[pool]:>10}" for memory in soak.memory), f" {pool}")
    for fault in soak.faults:
        print(f"FAULT {fault}")
    print("FAILED" if soak.faults else "passed")


def main() -> int:
    parser = argparse.ArgumentParser(prog="soak")
    parser.add_argument("calls", type=int, nargs="?", default=200_000)
    calls = parser.parse_args().calls
    if calls < 100:
        parser.error("a soak takes at least 100 calls")
    try:
        namespace.enter()
    except namespace.NotAllowed as reason:
        print(f"Without names and DNS outages, because {reason}")
    started = time.monotonic()
    with Lab() as lab:
        soak = Soak(lab, calls)
        print(f"Placing {calls} calls; the log is in {soak.ecscf.directory}",
              flush=True)
        soak.run()
        report(soak, time.monotonic() - started)
    return 1 if soak.faults else 0


if __name__ == "__main__":
    sys.exit(main())
