# SPDX-License-Identifier: GPL-2.0-or-later
"""The IMS scripts that Kamailio installs, made to run in a lab."""

import re
import subprocess
from pathlib import Path

from ..kamailio import PROGRAM
from ..process import find_program
from .calls import with_calls

STOCK = Path("/usr/share/doc/kamailio/examples/ims")

# Settings that name places outside the lab, or that 5.6 no longer has.
UNWANTED = (r'^(import_file|include_file "\wcscf.cfg"|mpath|mlock_pages|'
            r'shm_force_alloc|modparam\("(rtpengine", "rtpengine_sock|ctl"|'
            r'dispatcher", "\w+_avp)).*')
# What each script needs in order to run at all, without SQL: (regex, text).
REPAIRS = {
    "pcscf": [
        # These routes are there even if their modules are not.
        (r"(?s)^(route\[(NATPING|preload_pcscf)|event_route\[(uac|htable))"
         r".*?^}", ""),
        (r"if\((?=ipsec_create)", "if($T_req($hdr(Security-Client)) != $null"
                                  " && ")],
    "icscf": [
        (r'prefix\("\+"\);', "$var(unchanged) = 1;"),
        ("db_mysql", "db_text")],
    "scscf": [
        (r'(save\("\w+","location")\)', r'\1, "0", "0")'),
        (r'loadmodule "db_mysql"', ""),
        (r'loadmodule "presence"', r'loadmodule "db_text"\n\g<0>'),
        (r'("ims_usrloc_scscf", "db_mode"), 1', r"\1, 0")],
}


def is_installed() -> bool:
    """Whether these are the scripts that REPAIRS was written for."""
    about = subprocess.run([find_program(PROGRAM), "-v"], check=True,
                           capture_output=True, text=True).stdout
    return " 5.6." in about and (STOCK / "pcscf" / "kamailio.cfg").exists()


def _whole(directory: Path) -> str:
    return re.sub(r'^include_file "(route/.*)"',
                  lambda match: (directory / match[1]).read_text(),
                  (directory / "kamailio.cfg").read_text(), flags=re.M)


def script(role: str, files: Path) -> str:
    """With the calls to cfg/ims/; `files` stands for its part of /etc."""
    text = re.sub(UNWANTED, "", _whole(STOCK / role), flags=re.M)
    for pattern, replacement in REPAIRS[role]:
        text = re.sub(pattern, replacement, text, flags=re.M)
    text = text.replace('loadmodule "ctl"', 'loadmodule "ctl.so"')
    return with_calls(role, text.replace(f"/etc/kamailio_{role}", str(files)))
