# SPDX-License-Identifier: GPL-2.0-or-later
"""`make demo`: real calls through each role of kamailio-example.cfg.

Every cell of its table is read from a message that a far end received, or
from the module's audit line. Exits with 1 if a call goes astray.
"""

import re
import signal
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from . import pidf
from .content import Cell, Part, access_info, located
from .flows import SOS
from .laboratory import Lab
from .message import Message
from .peer import Peer
from .process import LabError
from .stage import Stage
from .world import FIRE, receiver

ROW = "{:<22}{:<26}{:<13}{}"
PAI = "P-Asserted-Identity"
NOBODY, HANDSET = "nobody", "handset"


@dataclass(frozen=True)
class Call:
    dialled: str
    parts: Sequence[Part]
    expected: str  # a PSAP's id, or NOBODY


@dataclass(frozen=True)
class Outcome:
    message: Message  # the INVITE as it arrived, or else the refusal
    receiver: str
    why: str


def gps(lat: float, lon: float) -> list[Part]:
    return [located(pidf.circle(lat, lon, 15))]


CALLS = [
    Call(SOS, gps(46.74, -19.55), "northmoor"),
    Call(SOS, [located(pidf.civic(country="XA", A1="Westvale",
                                  A3="Alderton"))], "alderton"),
    Call(SOS, [Cell(102, 2001).header()], "eastmarch"),
    Call(SOS, [access_info("IEEE-802.11;i-wlan-node-id=00005e005301")],
         "southshore"),
    Call(FIRE, gps(46.74, -19.55), "upland-fire"),
    Call("tel:112", gps(46.33, -19.85), "westvale"),
    Call(SOS, [], "default"),
    Call("tel:+15555550123", [], NOBODY),
]
SWITCHED_OFF = "northmoor"
FAILOVER = Call(SOS, gps(46.74, -19.55), "eastmarch")


def location_in(message: Message) -> str:
    """In words, for the kinds of location that CALLS has."""
    if message.status:
        return "-"
    text = message.text
    if found := re.search(r"<gml:pos>(\S+) ([^<]+)", text):
        return f"GPS {found[1]}, {found[2]}"
    if found := re.search(r"<ca:A1>([^<]+).*<ca:A3>([^<]+)", text):
        return f"{found[2]}, {found[1]}"
    if found := re.search(r"cell-id-3gpp=(\d{3})(\d\d)(\w{4})(\w{7})", text):
        area, cell = int(found[3], 16), int(found[4], 16)
        return f"LTE cell {found[1]}-{found[2]}-{area}-{cell}"
    if found := re.search(r"i-wlan-node-id=(\w+)", text):
        return "Wi-Fi " + bytes.fromhex(found[1]).hex(":")
    return "none"


def refusal(caller: Peer) -> Outcome:
    status = caller.final.start_line.partition(" ")[2]
    return Outcome(caller.final, NOBODY, f"refused with {status}")


def place(stage: Stage, call: Call) -> Outcome:
    caller = stage.dial(call.dialled, *call.parts)
    if caller.final.status != 200:
        for psap in stage.psaps.values():
            psap.assert_nothing(call_id=caller.call_id, within=0)
        return refusal(caller)
    name = receiver(stage.psaps, caller)
    invite = stage.psaps[name].wait_for("INVITE", call_id=caller.call_id)
    audit = stage.ecscf.audit(caller.call_id)
    failures = [f"{attempt['to']} failed ({attempt['status']})"
                for attempt in audit["attempts"][:-1]]
    why = f"next after {', '.join(failures)}" if failures else audit["reason"]
    return Outcome(invite, name, why)


def call_back(stage: Stage, answered: Outcome) -> Outcome:
    """The PSAP dials the number that came with the call that it answered."""
    numbers = [uri for uri in answered.message.uris(PAI)
               if uri.startswith("tel:")]
    if not numbers:
        raise LabError("no PSAP was given a number to call back")
    caller, handset = stage.call_back(answered.receiver, numbers[0])
    if caller.final.status != 200:
        return refusal(caller)
    invite = handset.wait_for("INVITE", call_id=caller.call_id)
    return Outcome(invite, HANDSET, f"{invite.header('Priority')} from "
                                    + ", ".join(invite.uris(PAI)))


def show(outcome: Outcome, expected: str) -> bool:
    """Print the call's line; true if it went where it should."""
    right = outcome.receiver == expected
    why = ("" if right else f"WRONG, not {expected}: ") + outcome.why
    print(ROW.format(outcome.message.uris("To")[0],
                     location_in(outcome.message), outcome.receiver, why),
          flush=True)
    return right


def perform(stage: Stage) -> Iterator[bool]:
    """Tell the story; yields whether each call went where it should."""
    identities = " and ".join(stage.register().uris("P-Associated-URI"))
    print(f"The handset is registered as {identities}.\n"
          "Its emergency calls go handset -> P-CSCF -> E-CSCF -> PSAP.\n\n"
          + ROW.format("DIALLED", "LOCATION", "RECEIVED BY", "WHY"))
    for call in CALLS:
        yield show(place(stage, call), call.expected)

    print(f"\nFailover, with {SWITCHED_OFF} switched off:")
    stage.psaps[SWITCHED_OFF].stop()
    answered = place(stage, FAILOVER)
    yield show(answered, FAILOVER.expected)

    print("\nCallback, PSAP -> S-CSCF -> P-CSCF -> handset:")
    yield show(call_back(stage, answered), HANDSET)


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with Lab() as lab:
            results = list(perform(Stage(lab)))
    except LabError as error:
        print(f"demo: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
