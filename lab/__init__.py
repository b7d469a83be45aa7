# SPDX-License-Identifier: GPL-2.0-or-later
"""Real Kamailio and real SIPp on loopback, for tests, demo and benchmarks.

    with Lab() as lab:
        world = World(lab)
        ecscf = world.ecscf()
        caller = lab.call(ecscf, SOS, located(pidf.point(*NORTH)))
        assert caller.final.status == 200
        assert world.reached(caller) == "north"

Start reading at laboratory.py.
"""

from . import flows, pidf
from .content import (CALLER, GEOLOCATION, NO_BODY, ROUTING_ALLOWED, SDP, Body,
                      Cell, access_info, located, multipart, pidf_part)
from .flows import SOS
from .kamailio import (EXAMPLE, MINIMAL, TOP, Bare, Kamailio, RpcError,
                       StartupError, script_text)
from .laboratory import Lab
from .message import Message, uri_of
from .network import Address
from .peer import FINAL, Peer
from .process import LabError, wait_until
from .scenario import (ANY_REQUEST, FAILURE, Ack, Cancel, Either, End, Pause,
                       Receive, Repeat, Reply, Send, Silence, authentication,
                       keyword)
from .sipp import Sipp
from .socket_peer import SocketPeer
from .tables import Tables, feature, rectangle, ring
from .world import (FIRE, NORTH, NORTH_ADDRESS, NORTH_CELL, NOWHERE, SOUTH,
                    SOUTH_ADDRESS, SOUTH_CELL, World, receiver)

__all__ = [
    "ANY_REQUEST", "Ack", "Address", "Bare", "Body", "CALLER", "Cancel",
    "Cell", "EXAMPLE", "Either", "End", "FAILURE", "FINAL", "FIRE",
    "GEOLOCATION", "Kamailio", "Lab", "LabError", "MINIMAL", "Message",
    "NORTH", "NORTH_ADDRESS", "NORTH_CELL", "NOWHERE", "NO_BODY", "Pause",
    "Peer", "ROUTING_ALLOWED", "Receive", "Repeat", "Reply", "RpcError", "SDP",
    "SOS", "SOUTH", "SOUTH_ADDRESS", "SOUTH_CELL", "Send", "Silence", "Sipp",
    "SocketPeer", "StartupError", "TOP", "Tables", "World", "access_info",
    "authentication", "feature", "flows", "keyword", "located", "multipart",
    "pidf", "pidf_part", "receiver", "rectangle", "ring", "script_text",
    "uri_of", "wait_until",
]
