# SPDX-License-Identifier: GPL-2.0-or-later
"""`make demo`: real calls through kamailio-example.cfg on the sample tables.

Exits with 1 if a call does not end where it should.
"""

import csv
import shutil
import signal
import sys
from collections.abc import Sequence
from dataclasses import dataclass

from . import pidf
from .content import Cell, Part, access_info, located
from .flows import SOS
from .kamailio import TOP
from .laboratory import Lab
from .peer import Peer
from .process import LabError
from .world import FIRE, receiver

SAMPLE_TABLES = TOP / "examples" / "tables"
ROW = "{:<22}{:<28}{:<13}{}"
REFUSED = "nobody"


@dataclass(frozen=True)
class Call:
    dialled: str
    location: str  # in words
    parts: Sequence[Part]
    expected: str  # a PSAP's id, or REFUSED


@dataclass(frozen=True)
class Outcome:
    receiver: str
    why: str


def gps_call(dialled: str, lat: float, lon: float, expected: str) -> Call:
    return Call(dialled, f"GPS {lat}, {lon}",
                [located(pidf.circle(lat, lon, 15))], expected)


CALLS = [
    gps_call(SOS, 46.74, -19.55, "northmoor"),
    Call(SOS, "address Alderton, Westvale",
         [located(pidf.civic(country="XA", A1="Westvale", A3="Alderton"))],
         "alderton"),
    Call(SOS, "LTE cell 001-01-102-2001", [Cell(102, 2001).header()],
         "eastmarch"),
    Call(SOS, "Wi-Fi 00:00:5e:00:53:01",
         [access_info("IEEE-802.11;i-wlan-node-id=00005e005301")],
         "southshore"),
    gps_call(FIRE, 46.74, -19.55, "upland-fire"),
    gps_call("tel:112", 46.33, -19.85, "westvale"),
    Call(SOS, "none", [], "default"),
    gps_call("tel:+15555550123", 46.74, -19.55, REFUSED),
]


class Stage:
    """The network that the calls go through; `entry` is its first hop."""

    def __init__(self, lab: Lab) -> None:
        self.lab = lab
        self.psaps: dict[str, Peer] = {"default": lab.psap(name="default")}
        self.tables = lab.tables()
        shutil.copytree(SAMPLE_TABLES, self.tables, dirs_exist_ok=True,
                        copy_function=shutil.copyfile)
        self._start_psaps()
        self.ecscf = lab.ecscf(self.tables, self.psaps["default"])
        self.entry = self.ecscf

    def _start_psaps(self) -> None:
        """A SIPp for each PSAP, on a free address instead of the listed."""
        listing = (SAMPLE_TABLES / "psaps.csv").read_text("utf-8")
        for row in csv.DictReader(listing.splitlines()):
            psap = self.psaps[row["id"]] = self.lab.psap(name=row["id"])
            self.tables.add("psaps.csv", {**row, "uri": psap.uri})

    def place(self, call: Call) -> Outcome:
        caller = self.lab.call(self.entry, call.dialled, *call.parts)
        if caller.final.status != 200:
            for psap in self.psaps.values():
                psap.assert_nothing(call_id=caller.call_id, within=0)
            status = caller.final.start_line.partition(" ")[2]
            return Outcome(REFUSED, f"refused with {status}")
        return Outcome(receiver(self.psaps, caller),
                       self.ecscf.audit(caller.call_id)["reason"])


def show(call: Call, outcome: Outcome) -> bool:
    """Print the call's line; true if it went where it should."""
    right = outcome.receiver == call.expected
    why = ("" if right else f"WRONG, not {call.expected}: ") + outcome.why
    print(ROW.format(call.dialled, call.location, outcome.receiver, why),
          flush=True)
    return right


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with Lab() as lab:
            stage = Stage(lab)
            print(ROW.format("DIALLED", "LOCATION", "RECEIVED BY", "WHY"))
            results = [show(call, stage.place(call)) for call in CALLS]
    except LabError as error:
        print(f"demo: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
