# SPDX-License-Identifier: GPL-2.0-or-later
"""python3 -m lab.faults [TEXT] prints the table in doc/reliability.md."""

import argparse
import sys

from .. import Lab, namespace

from .cases import FAULTS
from .rig import Rig


def main() -> int:
    parser = argparse.ArgumentParser(prog="faults")
    parser.add_argument("text", nargs="?", default="",
                        help="only the faults whose names contain it")
    text = parser.parse_args().text
    chosen = {name: fault for name, fault in FAULTS.items() if text in name}
    if not chosen:
        parser.error(f"no fault's name contains {text!r}")
    try:
        namespace.enter()
    except namespace.NotAllowed as reason:
        parser.error(str(reason))
    print("| Fault | Seconds until a PSAP rings |\n|---|---|")
    with Lab() as outer:
        dns = outer.dns()
        for name, fault in chosen.items():
            with Lab() as lab:
                print(f"| {name} | {fault(Rig(lab, dns)):.2f} |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
