# SPDX-License-Identifier: GPL-2.0-or-later
"""Debian's kamailio.cfg with the two lines of cfg/emergency.cfg."""

from pathlib import Path

from .kamailio import TOP
from .process import LabError

STOCK = Path("/etc/kamailio/kamailio.cfg")
INCLUDE = TOP / "cfg" / "emergency.cfg"
ANCHOR = "\troute(WITHINDLG);\n"


def stock_script(last_lines: str = f'include_file "{INCLUDE}"',
                 call: str = "route(EMERGENCY);") -> str:
    """The text for Lab.kamailio(), which makes it listen on loopback only."""
    text = STOCK.read_text("utf-8")
    if text.count(ANCHOR) != 1:
        raise LabError(f"{STOCK} is not the one that Debian ships")
    edited = text.replace(ANCHOR, f"{ANCHOR}\t{call}\n")
    return f"{edited}\n{last_lines}\n"
