# SPDX-License-Identifier: GPL-2.0-or-later
"""A small standard map with a SIPp at each PSAP.

    latitude 11..12   north   NORTH, NORTH_CELL, NORTH_ADDRESS
    latitude 10..11   south   SOUTH, SOUTH_CELL, SOUTH_ADDRESS
    both, for fire    fire    also the number 118
    anywhere else     default NOWHERE

All between longitudes 20 and 21.
"""

from collections.abc import Mapping
from typing import Any

from .content import Cell
from .kamailio import Kamailio
from .laboratory import Lab
from .message import Message
from .peer import Peer
from .process import LabError, wait_until
from .scenario import Flow
from .tables import rectangle

NORTH, SOUTH, NOWHERE = (11.5, 20.5), (10.5, 20.5), (40.5, 50.5)
NORTH_CELL, SOUTH_CELL = Cell(0x1A, 0xABC01), Cell(0x2B, 0xABC02)
NORTH_ADDRESS = {"country": "US", "A1": "XX", "A3": "Northtown"}
SOUTH_ADDRESS = {"country": "US", "A1": "XX", "A3": "Southtown"}
FIRE = "urn:service:sos.fire"


def receiver(peers: Mapping[str, Peer], call: Peer | Message) -> str:
    """The name of the one peer that this call reached; waits for it."""
    call_id = call.call_id
    names = wait_until(lambda: [name for name, peer in peers.items()
                                if peer.received(call_id=call_id)],
                       f"call {call_id} at any of {', '.join(peers)}")
    if len(names) > 1:
        raise LabError(f"call {call_id} reached {' and '.join(names)}")
    return names[0]


class World:
    """World(lab, north=flows.reject(503)) changes how a PSAP behaves.

    Add to `tables` before calling ecscf().
    """

    def __init__(self, lab: Lab, **behaviour: Flow) -> None:
        self.lab = lab
        self.psaps: dict[str, Peer] = {}
        self.tables = tables = lab.tables()
        for name in dict.fromkeys(["north", "south", "fire", "default",
                                   *behaviour]):
            self.add_psap(name, behaviour.get(name))
        tables.add("areas.geojson", rectangle(11, 20, 12, 21, psap="north"),
                   rectangle(10, 20, 11, 21, psap="south"),
                   rectangle(10, 20, 12, 21, psap="fire", ServiceURN=FIRE))
        tables.add("cells.csv", NORTH_CELL.row(lat=NORTH[0], lon=NORTH[1]),
                   SOUTH_CELL.row(lat=SOUTH[0], lon=SOUTH[1]))
        tables.add("civic.csv", {**NORTH_ADDRESS, "psap": "north"},
                   {**SOUTH_ADDRESS, "psap": "south"})
        tables.add("numbers.csv", {"number": "118", "service": FIRE})

    def __getitem__(self, name: str) -> Peer:
        return self.psaps[name]

    def add_psap(self, name: str, flow: Flow | None = None,
                 **columns: object) -> Peer:
        """Start one more PSAP and list it in psaps.csv."""
        psap = self.psaps[name] = self.lab.psap(flow, name=name)
        self.tables.add("psaps.csv", {"id": name, "uri": psap.uri, **columns})
        return psap

    def ecscf(self, **settings: Any) -> Kamailio:
        """Lab.ecscf() on this map."""
        return self.lab.ecscf(self.tables, self["default"], **settings)

    def reached(self, call: Peer | Message) -> str:
        """The name of the one PSAP that got this caller's call."""
        return receiver(self.psaps, call)

    def delivered(self, call: Peer | Message) -> Message:
        """The call's first request, as that PSAP received it."""
        return self[self.reached(call)].received(call_id=call.call_id)[0]
