# SPDX-License-Identifier: GPL-2.0-or-later
"""SIP messages as a peer sent or received them."""

import re
from dataclasses import dataclass
from functools import cached_property

COMPACT = {"c": "content-type", "f": "from", "i": "call-id", "k": "supported",
           "l": "content-length", "m": "contact", "t": "to", "v": "via",
           "x": "session-expires"}
LIST_ITEM = re.compile(r'(?:"(?:\\.|[^"\\])*"|<[^>]*>|[^,])+')


def canonical(name: str) -> str:
    """A header's name in lower case and in its long form."""
    name = name.strip().lower()
    return COMPACT.get(name, name)


def uri_of(value: str) -> str:
    """The URI in a header value such as `"Name" <sip:a@b;lr>;tag=1`."""
    match = re.search(r"<([^>]*)>", value)
    return match[1] if match else value.partition(";")[0].strip()


@dataclass(frozen=True, eq=False, repr=False)
class Message:
    """The bytes of one message, and views of them."""

    raw: bytes
    time: float = 0.0  # as time.time()
    outgoing: bool = False

    def __repr__(self) -> str:
        return f"<{self.start_line} ({self.header('CSeq')})>"

    @property
    def text(self) -> str:
        return self.raw.decode("utf-8", "replace")

    @property
    def body(self) -> bytes:
        return self.raw.partition(b"\r\n\r\n")[2]

    @cached_property
    def _lines(self) -> list[str]:
        head = self.raw.partition(b"\r\n\r\n")[0]
        text = head.decode("utf-8", "surrogateescape")
        return re.sub(r"\r\n[ \t]+", " ", text).split("\r\n")

    @property
    def start_line(self) -> str:
        return self._lines[0]

    @cached_property
    def headers(self) -> list[tuple[str, str]]:
        """Every (name, value), in order, the names as they were spelt."""
        fields = (line.partition(":") for line in self._lines[1:])
        return [(name.strip(), value.strip()) for name, _, value in fields]

    def lines(self, name: str) -> list[str]:
        """The value of each header line of that name."""
        wanted = canonical(name)
        return [value for key, value in self.headers
                if canonical(key) == wanted]

    def header(self, name: str) -> str | None:
        """The value of the first such line, or None."""
        return next(iter(self.lines(name)), None)

    def values(self, name: str) -> list[str]:
        """The values of all such lines, split on commas."""
        return [item.strip() for line in self.lines(name)
                for item in LIST_ITEM.findall(line)]

    def uris(self, name: str) -> list[str]:
        """The URI of each of values(name)."""
        return [uri_of(value) for value in self.values(name)]

    @property
    def status(self) -> int:
        """A response's code; 0 for a request."""
        match = re.match(r"SIP/2\.0 (\d{3})", self.start_line)
        return int(match[1]) if match else 0

    @property
    def method(self) -> str:
        """A request's method, or the one that a response answers."""
        if self.status:
            return (self.header("CSeq") or "").rpartition(" ")[2]
        return self.start_line.partition(" ")[0]

    @property
    def uri(self) -> str:
        """The Request-URI."""
        return self.start_line.partition(" ")[2].rpartition(" ")[0]

    @property
    def call_id(self) -> str:
        return self.header("Call-ID") or ""

    @property
    def cseq(self) -> int:
        return int((self.header("CSeq") or "0").split()[0])
