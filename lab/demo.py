# SPDX-License-Identifier: GPL-2.0-or-later
"""`make demo`: real calls through each role of kamailio-example.cfg.

Every cell of its table is read from a message that a far end received, or
from the module's audit line. Exits with 1 if a call goes astray.
"""

import csv
import http.client
import re
import shutil
import signal
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from . import pidf
from .content import Cell, Part, access_info, located
from .flows import SOS
from .kamailio import TOP, Bare
from .laboratory import Lab
from .message import Message
from .network import Address
from .peer import Peer
from .process import LabError
from .stage import Stage
from .tables import Tables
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
IN_PSTN = Call(SOS, [access_info("IEEE-802.11;i-wlan-node-id=00005e005301")],
               "southshore")
PSTN_URI = "tel:+15555550911"
BY_KEY = """<locationRequest xmlns="urn:ietf:params:xml:ns:geopriv:held">
<device xmlns="urn:ietf:params:xml:ns:geopriv:held:id"><uri>{}</uri></device>
</locationRequest>"""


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


def with_psap_in_pstn(lab: Lab, name: str) -> Tables:
    """The sample tables, with that PSAP moved to PSTN_URI."""
    tables = lab.tables()
    shutil.copytree(TOP / "examples" / "tables", tables, dirs_exist_ok=True,
                    copy_function=shutil.copyfile)
    listing = (tables.path / "psaps.csv").read_text("utf-8").splitlines()
    tables.add("psaps.csv", *(
        {**row, "uri": PSTN_URI if row["id"] == name else lab.address().uri()}
        for row in csv.DictReader(listing)))
    return tables


def ask_by_key(lrf: Address, psap: Address, key: str) -> str:
    """The LRF's answer to a HELD request (RFC 6155)."""
    client = http.client.HTTPConnection(lrf.host, lrf.port, timeout=10,
                                        source_address=(psap.host, 0))
    try:
        client.request("POST", "/held", BY_KEY.format(key), {
            "Content-Type": "application/held+xml"})
        return client.getresponse().read().decode()
    except OSError as error:
        raise LabError(f"the LRF did not answer: {error}") from error
    finally:
        client.close()


def show_fetch(key: str, answer: str) -> bool:
    """Print what the PSAP learns; true if that is a place and a number."""
    place = re.search(r"pos>(\S+) ([^<]+)<.*9001\">([^<]+)<", answer, re.S)
    number = re.search(r"tel:\+\d+", answer.replace(key, ""))
    if not place or not number:
        print(f"WRONG: the LRF has no place and number for {key}")
        return False
    lat, lon, radius = map(float, place.groups())
    print(f"It asks the LRF for that key: the caller is within {radius:g} m "
          f"of {lat:g}, {lon:g}, and has the number {number[0]}.")
    return True


def call_the_pstn(lab: Lab, number: str) -> Iterator[bool]:
    """Through an E-CSCF that has an LRF beside it."""
    bgcf, web = lab.psap(name="bgcf"), lab.address()
    ecscf = lab.ecscf(
        with_psap_in_pstn(lab, IN_PSTN.expected), lab.address().uri(),
        name="lrf", tcp=True, defines={
            "WITH_LRF": True, "LOCATION_LISTEN": Bare(f"tcp:{web}"),
            "BGCF_URI": bgcf.uri, "PSAP_NETWORKS": bgcf.address.host})
    caller = lab.call(ecscf, IN_PSTN.dialled, f"{PAI}: <{number}>",
                      *IN_PSTN.parts)
    invite = bgcf.wait_for("INVITE", call_id=caller.call_id)
    key = invite.uris(PAI)[0]
    yield show(Outcome(invite, ecscf.audit(caller.call_id)["psap"],
                       f"at {invite.uri}, from the key {key}"),
               IN_PSTN.expected)
    yield show_fetch(key, ask_by_key(web, bgcf.address, key))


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

    print("\nA PSAP in the telephone network, E-CSCF with LRF -> BGCF:")
    yield from call_the_pstn(stage.lab, answered.message.uris(PAI)[-1])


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
