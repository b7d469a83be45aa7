# SPDX-License-Identifier: GPL-2.0-or-later
"""The kinds of call, where each belongs, and the verdict on one."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass, field

from .. import (FIRE, NORTH, NORTH_ADDRESS, NORTH_CELL, SDP, SOS, SOUTH,
                SOUTH_ADDRESS, SOUTH_CELL, Body, located, pidf)
from ..content import Part


class Mood(enum.Enum):
    """How a server takes the calls that first reach it now."""

    UP = enum.auto()
    SILENT = enum.auto()
    REFUSING = enum.auto()
    SLOW = enum.auto()  # says 100, and rings once it has been passed over


@dataclass(frozen=True)
class Kind:
    name: str
    psap: str
    parts: Sequence[Part]
    uri: str = SOS
    method: str = "INVITE"
    cancelled: bool = False

    @property
    def chain(self) -> list[str]:
        """The PSAPs that may get it, in order."""
        own = [] if self.psap == "default" else [self.psap, "backup"]
        return [*own, "default"]


_IN_NORTH, _IN_SOUTH = located(pidf.point(*NORTH)), located(pidf.point(*SOUTH))
_BROKEN = located(pidf.point(*NORTH).partition(".5</")[0])
KINDS = [
    Kind("GPS", "north", [_IN_NORTH, SOUTH_CELL.header()]),
    Kind("GPS, private", "south", [_IN_SOUTH, "Privacy: id"]),
    Kind("civic", "north", [located(pidf.civic(**NORTH_ADDRESS))]),
    Kind("civic", "south", [located(pidf.civic(**SOUTH_ADDRESS))]),
    Kind("cell", "south", [SDP, SOUTH_CELL.header()]),
    Kind("fire", "fire", [_IN_SOUTH], FIRE),
    Kind("dialled 112", "north", [SDP, NORTH_CELL.header()], "tel:112"),
    Kind("dialled 118", "fire", [_IN_NORTH], "sip:118@example.com;user=phone"),
    Kind("no location", "default", [SDP]),
    Kind("broken location", "default", [_BROKEN]),
    Kind("broken location, cell", "south", [_BROKEN, SOUTH_CELL.header()]),
    Kind("long headers", "north",
         [_IN_NORTH, f"P-Charging-Vector: icid-value={'1' * 1100}"]),
    Kind("MESSAGE", "north", [Body("text/plain", "help"), NORTH_CELL.header()],
         method="MESSAGE"),
    Kind("cancelled", "south", [_IN_SOUTH], cancelled=True),
]


class Verdict(enum.Enum):
    OWN = "at their own PSAP"
    FAILED_OVER = "further on, because those before were failing"
    LATE = "at a slow PSAP, because all after it were failing"
    STALLED = "further on, while this machine stalled"
    LOST = "lost"
    MISROUTED = "misrouted"


@dataclass
class Call:
    number: int
    kind: Kind
    started: float
    trail: dict[str, Mood] = field(default_factory=dict)  # PSAPs, in order
    status: int = 0  # the caller's first final response
    unfinished: bool = False  # something in it was never answered

    def __str__(self) -> str:
        trail = ", ".join(f"{name} ({mood.name.lower()})"
                          for name, mood in self.trail.items())
        return (f"call {self.number} ({self.kind.name}, for {self.kind.psap}) "
                f"reached {trail or 'nobody'}; the caller got {self.status}"
                + ("; it never ended" if self.unfinished else ""))

    def verdict(self, last_stall: float) -> Verdict:
        """From what the PSAPs and the caller received, and nothing else."""
        moods = list(self.trail.values())
        if (self.unfinished or not {Mood.UP, Mood.SLOW} & set(moods)
                or self.status != (487 if self.kind.cancelled else 200)):
            return Verdict.LOST
        stalled = last_stall >= self.started
        chain = self.kind.chain[:len(moods)]
        # After a stall, the sockets are read in no particular order.
        if list(self.trail) != chain and not (
                stalled and self.trail.keys() == set(chain)):
            return Verdict.MISROUTED
        if any(self.trail[name] is Mood.UP for name in chain[:-1]):
            return Verdict.STALLED if stalled else Verdict.MISROUTED
        if Mood.UP not in moods:
            return Verdict.LATE
        return Verdict.OWN if len(moods) == 1 else Verdict.FAILED_OVER
