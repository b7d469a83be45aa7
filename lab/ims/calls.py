# SPDX-License-Identifier: GPL-2.0-or-later
"""The calls to cfg/ims/ that doc/ims-core.md has an operator add."""

import re
from dataclasses import dataclass

from ..kamailio import TOP
from ..process import LabError


@dataclass(frozen=True)
class Call:
    text: str
    before: str  # a regular expression; the text goes before each match
    then: str = "\n"


CALLS = {
    "pcscf": [
        Call("if(!route(EMERGENCY))", r"route\(REQINIT\);", " "),
        Call("route(EMERGENCY_REGISTER);", r"if \(\$rU == \$null\)"),
        Call("pcscf_emerg_save_registration(); route(EMERGENCY_SAVE); "
             "if($rc > 0)", r"pcscf_save\(", " "),
        Call("route(EMERGENCY_REGISTER_FAILED);",
             r"(?<=failure_route\[REGISTER_failure\]\n\{\n)"),
        Call("if(!route(EMERGENCY_KEEP))", r"dlg_terminate\(", " ")],
    "icscf": [
        Call("route(EMERGENCY);", r'if \(is_method\("REGISTER"\)\)')],
    "scscf": [
        Call('loadmodule "usrloc.so"', r'loadmodule "ims_usrloc_scscf'),
        Call("route(EMERGENCY);", r'if \(is_method\("REGISTER"\)\)'),
        Call("route(EMERGENCY_REGISTER);", r"if \(!impu_registered\("),
        Call("route(EMERGENCY_NUMBER);", r"if \(lookup\(")],
}


def with_calls(role: str, script: str) -> str:
    """The script of that role, with its calls and its include file."""
    include = Call(f'include_file "{TOP}/cfg/ims/{role}.cfg"',
                   r"(?m)^route *\{")
    for call in [*CALLS[role], include]:
        script, count = re.subn(call.before, rf"{call.text}{call.then}\g<0>",
                                script)
        if not count:
            raise LabError(f"the {role} script has no place for {call.text}")
    return script
