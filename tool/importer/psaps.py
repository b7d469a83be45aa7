# SPDX-License-Identifier: GPL-2.0-or-later
"""psaps.csv, extended by the PSAPs that the other files name."""

import re

from .report import Report, Trouble, count, some
from .staging import Staging
from .table import Table, as_csv, decode, parse_csv, plain

NEW_FILE = "id,uri,name\n"


def is_uri(text: str) -> bool:
    return bool(re.fullmatch(r"(?i)(sips?|tel):\S+", text))


class Psaps:
    """Rows that are there stay as they are written."""

    def __init__(self, staging: Staging, code_page: str | None,
                 report: Report) -> None:
        self._staging, self._report = staging, report
        path = staging.file("psaps.csv")
        raw = path.read_bytes() if path.exists() else b""
        text, self._was_guessed = decode(raw, code_page)
        self._text = text.rstrip("\r\n") + "\n"
        if not self._text.strip():
            self._text = NEW_FILE
        table, self._delimiter = parse_csv(self._text, "psaps")
        if not table or table.kind != "psaps":
            raise Trouble(f"{path.name} has no header row with id and uri")
        self._header = list(map(plain, table.header))
        self._uris: dict[str, list[str]] = {}  # by id in lower case
        self._known_uris: set[str] = set()
        self._added: list[dict[str, str]] = []
        self.without_uri: list[str] = []
        for record in table.records():
            self._learn(record["id"], record["uri"])

    def _learn(self, psap: str, uri: str) -> None:
        self._uris.setdefault(psap.lower(), []).append(uri)
        self._known_uris.add(uri)
        if psap and not uri:
            self.without_uri.append(psap)

    def has(self, psap: str) -> bool:
        return psap.lower() in self._uris

    def need(self, psap: str, uri: str = "", name: str = "") -> None:
        """Add this id unless it is listed."""
        if not self.has(psap):
            self._learn(psap, uri)
            self._added.append({"id": psap, "uri": uri, "name": name})
        elif uri and uri not in (listed := self._uris[psap.lower()]):
            self._report.warn("uri", f"PSAP {psap} is also given as {uri}; "
                              f"psaps.csv keeps {listed[0] or 'no URI'}")

    def need_uri(self, uri: str, wish: str, name: str) -> None:
        """List this URI, so that it can be given a fallback."""
        if uri in self._known_uris:
            return
        psap = stem = wish or uri.partition(":")[2].partition(";")[0]
        serial = 1
        while self.has(psap):
            serial += 1
            psap = f"{stem}-{serial}"
        self.need(psap, uri, name)

    def need_those_of(self, table: Table) -> None:
        for record in table.records():
            psap = record.get("psap", record.get("psapid", ""))
            if psap not in ("", "NULL", "<Null>", "\\N"):
                self.need(psap)

    def write(self) -> None:
        if self._added and self._was_guessed:
            self._report.warn("encoding", "psaps.csv is not UTF-8, and is "
                              "read as Windows-1252; --code-page names "
                              "another")
        if self._added:
            rows = ([record.get(name, "") for name in self._header]
                    for record in self._added)
            self._staging.write(
                "psaps.csv", self._text + as_csv(rows, self._delimiter))
            self._report.note("psaps", "psaps.csv: added "
                              + count(len(self._added), "PSAP"))
        if self.without_uri:
            self._report.warn(
                "no-uri", "psaps.csv has no URI yet for "
                f"{count(len(self.without_uri), 'PSAP')}: "
                f"{some(self.without_uri, 20)}. Fill in the column uri.")
