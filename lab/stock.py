# SPDX-License-Identifier: GPL-2.0-or-later
"""Debian's kamailio.cfg with the two lines of cfg/emergency.cfg."""

import re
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


def readme_script(top: Path, data_dir: object) -> str:
    """Debian's script with the lines of that tree's README in their places."""
    [block] = re.findall(r"```\n(#!define.*?)```",
                         (top / "README.md").read_text("utf-8"), re.S)
    block = re.sub(r'(DATA_DIR )".*"', rf'\1"{data_dir}"', block)
    defines, call, include = block.replace(
        "/usr/local/share/emergency_ims", str(top)).split("\n\n")
    return stock_script(f"{defines}\n{include}", call)
