# SPDX-License-Identifier: GPL-2.0-or-later
"""An LRF that serves locations, and a PSAP's side of HTTP."""

import http.client
import json
import ssl
from dataclasses import dataclass
from urllib.parse import urlsplit
from xml.etree import ElementTree

from ecscf_support import PSTN
from lab import Bare
from lab.process import TIMEOUT, wait_until
from lrf_support import KEYS, Bench, chain

HELD, PIDF = "application/held+xml", "application/pidf+xml"
LISTED = "127.0.0.1"  # where a client comes from unless it says otherwise
ROOMY = f"+15555550000-{KEYS[-1]}"


def location_request(inside="", attributes=""):
    return ('<locationRequest xmlns="urn:ietf:params:xml:ns:geopriv:held" '
            f"{attributes}>{inside}</locationRequest>")


def of_type(types, exact="true"):
    return location_request(
        f'<locationType exact="{exact}">{types}</locationType>')


def of_device(identifier):
    return location_request(
        '<device xmlns="urn:ietf:params:xml:ns:geopriv:held:id">'
        f"{identifier}</device>")


@dataclass
class Reply:
    status: int
    headers: dict[str, str]
    body: bytes

    @property
    def root(self):
        return ElementTree.fromstring(self.body)

    @property
    def kind(self):
        """A HELD error's code, or the root's name, or else the status."""
        if not self.body:
            return self.status
        assert self.status == 200
        return self.root.get("code") or self.root.tag.partition("}")[2]

    def texts(self, name):
        return [found.text for found in self.root.iterfind(f".//{{*}}{name}")]

    @property
    def position(self):
        [text] = self.texts("pos")
        return tuple(map(float, text.split()))


def fetch(url, body=None, *, method=None, source=LISTED, trust=None,
          **headers):
    """GET, or with a body a HELD request."""
    parts = urlsplit(url)
    options = {"timeout": TIMEOUT, "source_address": (source, 0)}
    client = (http.client.HTTPSConnection(
        parts.netloc, context=ssl.create_default_context(cafile=trust),
        **options) if trust
        else http.client.HTTPConnection(parts.netloc, **options))
    usual = {} if body is None else {"Content-Type": HELD, "Accept": HELD}
    client.request(method or ("GET" if body is None else "POST"), parts.path,
                   body, usual | {name.replace("_", "-"): value
                                  for name, value in headers.items()})
    with client.getresponse() as reply:
        return Reply(reply.status, dict(reply.getheaders()), reply.read())


class Server(Bench):
    """A Bench with LOCATION_LISTEN, which lists the PSAP at LISTED."""

    def __init__(self, lab, tables=None, defines=(), scheme="http",
                 at_http=None, **settings):
        self.at = at_http or lab.address()
        self.url = f"{scheme}://{self.at}"
        transport = "tls" if scheme == "https" else "tcp"
        super().__init__(
            lab, tables or chain(lab, {"uri": PSTN, "keys": ROOMY}),
            {"LOCATION_LISTEN": Bare(f"{transport}:{self.at}"),
             "PSAP_NETWORKS": f"192.0.2.0/24,{LISTED}", **dict(defines)},
            tcp=True, **settings)

    def call(self, *parts):
        """The first Contact, with its key and its reference."""
        return self.ask(*parts)[0]

    def lines(self):
        return [json.loads(line.partition(" fetch: ")[2])
                for line in self.lrf.log.split("\n")[:-1]
                if " fetch: {" in line]

    def line(self, **members):
        """The first audit line with these members; waits for it."""
        return wait_until(
            lambda: next((line for line in self.lines()
                          if members.items() <= line.items()), None),
            f"a fetch with {members}")
