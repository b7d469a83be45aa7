# SPDX-License-Identifier: GPL-2.0-or-later
"""The scripts that are compared.

Those without the module are made from the real ones by substitution, so they
cannot drift apart. They do not load it: a call that is left over stops them.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

EMERGENCY_PAI = "<tel:112>"
PSAP_PAI = "<sip:desk@psap.example.org>"  # as psap.xml sends it

REFUSAL = 'send_reply("403", "Forbidden");'
FIXED_ROUTE = r'insert_hf("Route: <{psap};lr>\r\n"); $du = "{psap}";'
FIXED_PAI = ('remove_hf("P-Asserted-Identity"); '
             rf'append_hf("P-Asserted-Identity: {EMERGENCY_PAI}\r\n");')
READ_POSITION = """
    get_body_part("application/pidf+xml", "$var(pidf)");
    $xml(pidf=>doc) = $(var(pidf){s.trim});
    $var(position) = $xml(pidf=>xpath://gml:pos/text());
    if(!($var(position) =~ "[0-9] ")) drop;
"""
ASK_LOST = r"""
    lost_query("lost", "$var(uri)", "$var(name)", "$var(error)");
    insert_hf("Route: <$var(uri);lr>\r\n");
    $du = $var(uri);
"""


@dataclass(frozen=True)
class Variant:
    """A script, and what its calls must show."""

    name: str
    script: str
    route: str  # at the PSAP; {area} stands for the area of the call's place
    pai: str = EMERGENCY_PAI  # at the caller
    defines: Mapping[str, object] = field(default_factory=dict)


def _load(script: str, module: str, *params: tuple[str, str]) -> str:
    if f'"{module}.so"' in script:
        return script
    lines = [f'loadmodule "{module}.so"',
             *(f'modparam("{module}", "{name}", "{value}")'
               for name, value in params)]
    return script.replace("request_route {",
                          "\n".join([*lines, "request_route {"]), 1)


def without_module(script: str, routing: str, reply: str = FIXED_PAI) -> str:
    """The script with these in place of two steps, and the others left out."""
    for old, new in (("is_emergency_ruri()", '(uri == "urn:service:sos")'),
                     ("ecscf_select_psap();", routing),
                     ("rewrite_emergency_pai();", reply)):
        if old not in script:
            raise ValueError(f"the script does not call {old}")
        script = script.replace(old, new)
    for pattern, new in (
            (r'^(loadmodule |modparam\()"emergency_ims.*', ""),
            (r"^event_route\[emergency:(?s:.*?)^}", ""),
            (r"^\s*(ecscf|emergency)_\w+\(\);", ""),
            (r"(ecscf_method_allowed|emergency_(check_dialog|resolve))"
             r"\(.*?\)", "1"),
            (r"\b(ecscf|lrf|(is_)?emergency)_\w+\([^()]*\)", "0")):
        script = re.sub(pattern, new, script, flags=re.M)
    return _load(script, "textops")


def fixed(name: str, script: str, psap: str) -> Variant:
    """A fixed Route and P-Asserted-Identity in place of the module."""
    routing = FIXED_ROUTE.format(psap=psap)
    return Variant(name, without_module(script, routing), psap)


def relay(minimal: str, psap: str) -> Variant:
    """Stateful, with Record-Route, and no other edit."""
    script = without_module(minimal, f'$du = "{psap}";', "return;")
    script = re.sub(r"t_on_reply\(.*?\);", "", script)
    return Variant("relay", script, route="", pai=PSAP_PAI)


def ordinary(minimal: str, callee: str) -> tuple[Variant, Variant]:
    """It relays what is no emergency: with the module, and without."""
    if REFUSAL not in minimal:
        raise ValueError(f"the script does not call {REFUSAL}")
    script = minimal.replace(REFUSAL, f"""
        if(method != "INVITE") {{ {REFUSAL} exit; }}
        loose_route(); record_route(); $du = "{callee}"; t_relay();""")
    bare = without_module(script, "")
    return (Variant("ordinary", _load(script, "textops"), "", PSAP_PAI),
            Variant("ordinary without", bare, "", PSAP_PAI))


def xmlops(minimal: str, psap: str) -> Variant:
    """The floor, and it reads the position but looks nothing up."""
    routing = READ_POSITION + FIXED_ROUTE.format(psap=psap)
    script = _load(without_module(minimal, routing), "xmlops",
                   ("xml_ns", "gml=http://www.opengis.net/gml"))
    return Variant("xmlops", script, psap)


def lost(minimal: str, url: str, psap: str) -> Variant:
    """Kamailio's `lost` module, with a server that answers `psap`."""
    script = _load(without_module(minimal, ASK_LOST), "http_client",
                   ("httpcon", f"lost=>{url}"))
    return Variant("lost", _load(script, "lost"), psap)
