# SPDX-License-Identifier: GPL-2.0-or-later
"""Time emergency calls through Kamailio; see doc/performance.md."""

import argparse
import contextlib
import os
import sys
from pathlib import Path

from .. import MINIMAL, Lab, LabError

from . import cpu
from .parts import Bench
from .rig import SOCKET_BUFFER, WORKERS, NoFigure, Rig

PARTS = {"peers": Bench.peers, "cpu": Bench.cpu, "rate": Bench.capacity,
         "lost": Bench.lost, "storm": Bench.storm, "memory": Bench.memory}


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("bench", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", help=f"any of {', '.join(PARTS)}; else all")
    add("--boundaries", type=Path, help="a GeoJSON map; else a made-up one")
    add("--script", type=Path, default=MINIMAL, help="the minimal script")
    add("--cells", type=int, default=1_000_000, help="rows of cells.csv")
    add("--rounds", type=int, default=3, help="runs for each figure")
    add("--warm-up", type=float, default=11,
        help="seconds before the clock starts: twice tm's 5 of waiting")
    add("--seconds", type=float, default=3, help="measured in each run")
    add("--rate", type=float, default=400, help="calls/s in peers and cpu")
    add("--buffer", type=int, default=SOCKET_BUFFER,
        help="Kamailio's maxbuffer in the storm")
    arguments = parser.parse_args()
    for name in set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {name}")
    return arguments


def main() -> None:
    arguments = _arguments()
    print(f"\nCalls on {len(cpu.CORES)} cores of {cpu.model()}, load average "
          f"{os.getloadavg()[0]:.1f}; {WORKERS} SIP workers\nMedians of "
          f"{arguments.rounds} runs, with the least and the most")
    with contextlib.closing(Lab()) as lab:
        bench = Bench(Rig(lab, arguments.cells, arguments.boundaries),
                      arguments.script.read_text("utf-8"), arguments.rounds,
                      arguments.warm_up, arguments.seconds, arguments.rate,
                      arguments.buffer)
        for name in arguments.parts or PARTS:
            PARTS[name](bench)


if __name__ == "__main__":
    try:
        main()
    except (NoFigure, LabError, OSError, ValueError) as error:
        sys.exit(f"No figure: {error}")
