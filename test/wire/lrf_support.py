# SPDX-License-Identifier: GPL-2.0-or-later
"""What the LRF's tests share."""

from dataclasses import dataclass
from urllib.parse import unquote

from ecscf_support import HERE, IDENTITY, PAI, PSTN
from lab import FINAL, NORTH, NORTH_CELL, SOS, Message, rectangle

KEYS = [f"+1555555017{digit}" for digit in range(10)]
POOL = f"{KEYS[0]}-{KEYS[-1]}"
DEFAULT = "sip:default@192.0.2.9"  # only ever named, and never called


@dataclass
class Contact:
    """One of a 300, with what it embeds."""

    uri: str
    q: float
    fields: dict[str, str]

    @property
    def key(self):
        return self.fields.get(PAI, "").removeprefix("<tel:")[:-1] or None

    @property
    def reference(self):
        return self.fields["Geolocation"].strip("<>")


def contacts(redirect: Message):
    assert redirect.status == 300
    found = []
    for value in redirect.lines("Contact"):
        address, _, q = value.rpartition(">;q=")
        uri, _, embedded = address[1:].partition("?")
        pairs = [field.split("=") for field in embedded.split("&") if field]
        found.append(Contact(uri, float(q), {name: unquote(text)
                                             for name, text in pairs}))
    return found


def chain(lab, *rows):
    """Tables that send HERE and NORTH_CELL to psap0, then psap1 and so on.

    By default there is one PSAP, in the PSTN and with POOL.
    """
    tables = lab.tables()
    rows = rows or ({"uri": PSTN, "keys": POOL},)
    for index, row in enumerate(rows):
        tables.add("psaps.csv", {
            "id": f"psap{index}", "uri": f"sip:psap{index}@192.0.2.1",
            "fallback": f"psap{index + 1}" if rows[index + 1:] else "", **row})
    tables.add("areas.geojson", rectangle(11, 20, 12, 21, psap="psap0"))
    tables.add("cells.csv", NORTH_CELL.row(lat=NORTH[0], lon=NORTH[1]))
    return tables


def start_lrf(lab, tables, ecscf, defines=(), name="lrf", **settings):
    """An LRF of its own, for the E-CSCF at this address."""
    return lab.kamailio(name=name, **settings, defines={
        "WITH_LRF": True, "DATA_DIR": tables, "DEFAULT_PSAP": DEFAULT,
        "ECSCF_URI": ecscf.uri(), **dict(defines)})


class Bench:
    """An LRF, and a socket in the place of its E-CSCF."""

    def __init__(self, lab, tables=None, defines=(), ecscf=None, **settings):
        self.tables = tables or chain(lab)
        self.ecscf = ecscf or lab.socket(name="ecscf")
        self.lrf = start_lrf(lab, self.tables, self.ecscf.address, defines,
                             **settings)

    def send(self, *parts, method="INVITE", uri=SOS, sender=None):
        """The final response; by default to a caller who is HERE."""
        sender = sender or self.ecscf
        sender.to = self.lrf
        request = sender.send(method, *(parts or (HERE, IDENTITY)), uri=uri)
        final = sender.wait_for(FINAL, call_id=request.call_id)
        if method == "INVITE":
            sender.ack(final)
        return final

    def ask(self, *parts, **options):
        """The Contacts of the 300."""
        return contacts(self.send(*parts, **options))

    def pool(self, psap="psap0"):
        [found] = [pool for pool in self.lrf.rpc("emergency_ims.keys")
                   if pool["psap"] == psap]
        return found


def same_call(response):
    """The headers with which a request repeats the one that got this."""
    return [f"{name}: {response.header(name)}" for name in ("Call-ID", "From")]
