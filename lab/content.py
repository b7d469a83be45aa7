# SPDX-License-Identifier: GPL-2.0-or-later
"""What goes into a message.

Whatever sends a message takes any number of *parts*. A part is a header
line ("Priority: emergency") or a Body. A line replaces the default header
of its name (From, To, Contact, ...); a bare "Contact:" only removes it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from http import HTTPStatus

from .message import canonical

CALLER = "sip:+15555550100@ims.example.com"
CONTENT_ID = "location@ue.example.com"
GEOLOCATION = f"Geolocation: <cid:{CONTENT_ID}>"
ROUTING_ALLOWED = "Geolocation-Routing: yes"
REASONS = {status.value: status.phrase for status in HTTPStatus} | {
    100: "Trying", 180: "Ringing", 183: "Session Progress",
    302: "Moved Temporarily", 380: "Alternative Service",
    480: "Temporarily Unavailable", 486: "Busy Here",
    487: "Request Terminated", 603: "Decline"}


def encode(text: str | bytes) -> bytes:
    if isinstance(text, bytes):
        return text
    return text.encode("utf-8", "surrogateescape")


class Body:
    """A body or a body part, with the header lines that go with it."""

    def __init__(self, content_type: str, data: str | bytes,
                 *headers: str) -> None:
        self.data = encode(data)
        self.headers = list(headers)
        if content_type:
            self.headers.insert(0, f"Content-Type: {content_type}")


Part = str | Body

NO_BODY = Body("", b"")
SDP = Body("application/sdp",
           "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\n"
           "t=0 0\r\nm=audio 6000 RTP/AVP 0\r\na=rtpmap:0 PCMU/8000\r\n")


def multipart(*parts: Body, boundary: str = "boundary1",
              headers: Sequence[str] = ()) -> Body:
    """multipart/mixed of these parts; `headers` go beside Content-Type."""
    data = b""
    for part in parts:
        lines = [f"--{boundary}", *part.headers, "", ""]
        data += encode("\r\n".join(lines)) + part.data + b"\r\n"
    return Body(f"multipart/mixed;boundary={boundary}",
                data + encode(f"--{boundary}--\r\n"), *headers)


def pidf_part(document: str | bytes, *headers: str,
              content_id: str = CONTENT_ID) -> Body:
    """A PIDF-LO document as the part that GEOLOCATION points to."""
    return Body("application/pidf+xml", document,
                f"Content-ID: <{content_id}>", *headers)


def located(document: str | bytes, *others: Body,
            routing: str | None = "yes") -> Body:
    """SDP and a PIDF-LO with their Geolocation headers (RFC 6442)."""
    headers = [GEOLOCATION]
    if routing is not None:
        headers.append(f"Geolocation-Routing: {routing}")
    return multipart(SDP, pidf_part(document), *others, headers=headers)


@dataclass(frozen=True)
class Cell:
    """An LTE cell, for tables and for headers."""

    area: int
    cell: int
    mcc: str = "001"
    mnc: str = "01"

    @property
    def access(self) -> str:
        """The access entry of TS 24.229 7.2A.4."""
        return ("3GPP-E-UTRAN-FDD;utran-cell-id-3gpp="
                f"{self.mcc}{self.mnc}{self.area:04X}{self.cell:07X}")

    def header(self, network_provided: bool = False) -> str:
        return access_info(self.access, network_provided)

    def row(self, **columns: object) -> dict[str, object]:
        """Its row of cells.csv; add psap=, or lat= and lon=."""
        return {"radio": "LTE", "mcc": self.mcc, "net": int(self.mnc),
                "area": self.area, "cell": self.cell, **columns}


def access_info(entry: str, network_provided: bool = False) -> str:
    """A P-Access-Network-Info line."""
    suffix = ";network-provided" if network_provided else ""
    return f"P-Access-Network-Info: {entry}{suffix}"


def status_line(status: int) -> str:
    return f"SIP/2.0 {status} {REASONS.get(status, 'Status')}"


def default_body(method: str, status: int = 0) -> Body:
    """An INVITE offers SDP and its 200 answers it."""
    return SDP if method == "INVITE" and status in (0, 200) else NO_BODY


def assemble(defaults: Iterable[str], parts: Iterable[Part],
             body: Body = NO_BODY) -> tuple[list[str], bytes]:
    """The header lines and the body that `parts` make of the defaults."""
    given = []
    for part in parts:
        if isinstance(part, Body):
            body = part
        else:
            given.append(part)
    given += body.headers
    names = {canonical(line.partition(":")[0]) for line in given}
    kept = [line for line in defaults
            if canonical(line.partition(":")[0]) not in names]
    return kept + [line for line in given if line.partition(":")[1:]
                   != (":", "")], body.data


def lines_named(name: str, lines: Iterable[str]) -> list[str]:
    """Those of the header lines that have this name."""
    return [line for line in lines
            if canonical(line.partition(":")[0]) == canonical(name)]
