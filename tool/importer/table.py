# SPDX-License-Identifier: GPL-2.0-or-later
"""Rows of text, and which file of a data directory they are."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .report import Trouble

Row = list[str]
MAX_TITLE_ROWS = 50

# The headings that give each table away: one of every group. The module's
# readers do the reading; see doc/data-formats.md.
SIGNS = {
    "callers": [{"caller"}],
    "psaps": [{"id"}, {"uri"}],
    "cells": [{"mcc"}, {"net", "mnc"}],
    "numbers": [{"number"}, {"service", "serviceurn"}],
    "access": [{"kind"}, {"id"}],
    "civic": [{"country"}, {"psap", "psapid"}],
    "files": [{"file"}, {"service", "idproperty", "effective", "expire",
                         "codepage"}],
}


def plain(name: str) -> str:
    """A name as the module compares it."""
    return re.sub(r'[\s_"#*-]', "", name).lower()


def kind_of(header: Iterable[str], name: str = "") -> str | None:
    """The table that has these headings; of several, the one so named."""
    headings = set(map(plain, header))
    kinds = [kind for kind, groups in SIGNS.items()
             if all(headings & group for group in groups)]
    if plain(name) in kinds:
        return plain(name)
    return kinds[0] if kinds else None


@dataclass
class Table:
    kind: str
    header: Row
    rows: list[Row]
    titles: int = 0  # rows with text above the header

    def records(self) -> list[dict[str, str]]:
        """The rows by plain() heading, without those that are comments."""
        names = list(map(plain, self.header))
        return [{name: value.strip() for name, value in zip(names, row)}
                for row in self.rows if not re.match(r"#(?!\d)", row[0])]

    def extend(self, other: "Table") -> bool:
        """Add its rows, unless each has headings that the other lacks.

        Those may be two names for one column, of which only one is read.
        """
        wide = max(self.header, other.header, key=len)
        names = list(map(plain, wide))
        if not set(map(plain, self.header + other.header)) <= set(names):
            return False
        self.rows = [[record.get(name, "") for name in names]
                     for record in self.records() + other.records()]
        self.header = wide
        return True

    def give_service(self, service: str) -> None:
        """To the rows that have none."""
        names = list(map(plain, self.header))
        place = next((names.index(name) for name in ("service", "serviceurn")
                      if name in names), len(names))
        if place == len(names):
            self.header = [*self.header, "service"]
            self.rows = [[*row, ""] for row in self.rows]
        for row in self.rows:
            if list(map(plain, row[:len(names)])) != names:
                row[place] = row[place].strip() or service

    def csv(self) -> str:
        return as_csv([self.header, *self.rows])


def find_table(rows: Sequence[Row], name: str = "") -> Table | None:
    """The table that begins at the first row which reads as a header."""
    rows = [row for row in rows if any(value.strip() for value in row)]
    for place, header in enumerate(rows[:MAX_TITLE_ROWS]):
        if kind := kind_of(header, name):
            width = max(map(len, rows[place:]))
            header, *body = (row + [""] * (width - len(row))
                             for row in rows[place:])
            return Table(kind, header, body, place)
    return None


def as_csv(rows: Iterable[Row], delimiter: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def decode(raw: bytes, code_page: str | None) -> tuple[str, bool]:
    """The text, and whether its encoding had to be guessed."""
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
             codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
    encoding = next((name for mark, name in marks.items()
                     if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in raw[:2]:
        encoding = "utf-16-le" if raw[0] else "utf-16-be"
    try:
        return raw.decode(encoding), False
    except UnicodeError:
        return raw.decode(code_page or "cp1252", "replace"), not code_page


def parse_csv(text: str, name: str) -> tuple[Table | None, str]:
    """The table in a CSV file, and its delimiter."""
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter,
                            skipinitialspace=True)
        try:
            if table := find_table(list(reader), name):
                return table, delimiter
        except csv.Error as error:
            raise Trouble(f"{name}: {error}") from error
    return None, ","
