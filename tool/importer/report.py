# SPDX-License-Identifier: GPL-2.0-or-later
"""What the importer has to say. No password gets past it."""

import json
import re
import sys
from collections.abc import Sequence
from typing import Any

FINE, LOOK, REFUSED, TROUBLE = range(4)
PASSWORDS = [re.compile(r"(?i)(password\s*=\s*)('(?:\\.|[^'])*'|[^\s&]+)"),
             re.compile(r"(://[^:/@\s]*:)(.+)(?=@)")]


class Trouble(Exception):
    """The import cannot be carried out; the text says why."""


def some(items: Sequence[object], most: int = 10) -> str:
    """The first few items, and how many others there are."""
    text = ", ".join(map(str, items[:most]))
    return text + (f" and {len(items) - most} more" if items[most:] else "")


def count(number: int, noun: str) -> str:
    return f"{number} {noun}" + ("" if number == 1 else "s")


class Report:
    """Prints each finding at once, or all of them as JSON at the end."""

    def __init__(self, arguments: Sequence[str]) -> None:
        self.as_json = "--json" in arguments
        self.has_warnings = False
        self._findings: list[dict[str, str]] = []
        # Word by word, as GDAL hides a password only up to its first space.
        self._secrets = [word for argument in arguments
                         for pattern in PASSWORDS
                         for found in pattern.finditer(argument)
                         for word in found.group(2).strip("'").split()]

    def clean(self, text: str) -> str:
        """One line, without passwords, that cannot steer a terminal."""
        for secret in self._secrets:
            text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", text)
        text = text.encode(errors="replace").decode()
        return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text).strip()

    def note(self, kind: str, text: str, severity: str = "note") -> None:
        finding = {"severity": severity, "kind": kind,
                   "message": self.clean(text)}
        if finding in self._findings:
            return
        self._findings.append(finding)
        if not self.as_json:
            label = "" if severity == "note" else f"{severity}: "
            print(label + finding["message"], flush=True)

    def warn(self, kind: str, text: str) -> None:
        self.has_warnings = True
        self.note(kind, text, "warning")

    def finish(self, **members: Any) -> None:
        if self.as_json:
            print(json.dumps({**members, "findings": self._findings},
                             indent=2))

    def fail(self, cause: str) -> int:
        print(f"psapmap import: {self.clean(cause)}", file=sys.stderr)
        self.finish(error=self.clean(cause))
        return TROUBLE
