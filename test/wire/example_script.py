# SPDX-License-Identifier: GPL-2.0-or-later
"""One Kamailio that runs the reference's examples of functions and events.

A message names the example that it is for in an Example header. Whatever the
example lets through goes on to one far end, which plays every other server.
A route that an example calls but does not define adds a Went header.
"""

import re

from lab import FINAL, NORTH, NORTH_CELL, SOS, rectangle
from manual import examples

FUNCTIONS = examples("Functions")
MODULES = ("kex tm tmx sl rr pv textops siputils sanity xlog htable dialog "
           "usrloc xhttp emergency_ims")
PSAP_IDENTITY = "tel:+15555550911"
KEYS = "+15555550170-+15555550179"
ROUTE_NAME = re.compile(
    r'(route[(\[]|(?:t_on_\w+|_lookup|_resolve|_run_route|_keys)\(")'
    r"([A-Z_]+)")
HOOKS = "core:pre-routing", "xhttp:request"

# What a script does around an example, which stands in the place of "...".
SELECT = "ecscf_select_psap();"
AROUND = {
    "emergency_open_callback_window_for": '$avp(tel) = "+15555550142"; ...',
    "emergency_resolve": "route(RELAY);",
    "emergency_next_address": """$du = "sip:scscf.ims.example.net";
        t_on_failure("REGISTER"); emergency_next_address();""",
    "emergency_pass_reply": "record_route(); emergency_guard_dialog();",
    "emergency_prepare_stateless": "... exit;",
    "emergency_follow_stateless": "... exit;",
    "ecscf_set_location":
        f'$avp(lat) = "{NORTH[0]}"; $avp(lon) = "{NORTH[1]}"; ... {SELECT}',
    "ecscf_prefer_psap": f"... {SELECT}",
    "ecscf_next_psap": f't_on_failure("ECSCF"); {SELECT}',
    "ecscf_route_eatf": "loose_route(); ...",
    "ecscf_callback_number": f"... {SELECT}",
    "ecscf_mark_cpc": f"... {SELECT}",
    "ecscf_apply_delivery": f"""if(!loose_route()) {{
        record_route(); ecscf_prefer_psap("desk"); {SELECT} }} ...""",
    "rewrite_emergency_pai": f't_on_reply("ECSCF"); {SELECT}',
    "pcscf_emerg_screen_to_ue": 't_on_reply("TO_UE");',
    "pcscf_emerg_save_registration":
        'pcscf_emerg_add_path(); t_on_reply("REGISTER");',
    "pcscf_emerg_next_ecscf":
        't_on_failure("PCSCF"); pcscf_emerg_select_ecscf();',
    "pcscf_emerg_reply_380": "... exit;",
    "as_emerg_reply_380": '$avp(path) = "<sip:visited.example.org;lr>"; ...',
    "as_emerg_assert_tel": '$avp(tel) = "+15555550143"; ...',
    "as_emerg_next_ecscf":
        't_on_failure("ECSCF"); as_emerg_select_ecscf("sip:ecscf@FAR");',
    "lrf_select_psaps": "... lrf_redirect(); exit;",
    "lrf_charging": "lrf_select_psaps(); ... lrf_redirect(); exit;",
    "lrf_assign_keys": "lrf_select_psaps(); ... lrf_redirect(); exit;",
    "lrf_add_location": "lrf_select_psaps(); ... lrf_redirect(); exit;",
    "lrf_redirect": "... exit;",
    "lrf_subscribe": "lrf_select_psaps(); lrf_assign_keys(); ... exit;",
}

FRAME = """
tcp_accept_no_cl=yes
modparam("htable", "htable", "emergency_ims=>size=8;autoexpire=600")
modparam("usrloc", "preload", "location")
request_route {
    if(!is_method("CANCEL")) t_check_trans();
    DISPATCH
    if(!is_method("ACK") && !t_lookup_request()) route(onward);
}
route[onward] {
    if($du == $null && !has_totag()) $du = "sip:FAR";
    t_relay();
    exit;
}
reply_route { if($hdr(Example) == "emergency_pass_reply") drop; }
"""


def routes_of(name):
    """The example as route[name] and others, whose names are its own."""
    text, around = FUNCTIONS[name], AROUND.get(name, "...")
    if "request_route" in text:
        text = text.replace("request_route", f"route[{name}]")
    elif re.match(r"\w*route\[", text):
        text += f"route[{name}] {{ {around.replace('...', 'return;')} }}\n"
    else:
        text = f"route[{name}] {{\n{around.replace('...', text)}\n}}\n"
    called = re.findall(r'(?:\broute\(|_run_route\(")([A-Z_]+)', text)
    for route in sorted(set(called)):
        if not re.search(rf"\broute\[{route}\]", text):
            text += (f'route[{route}] {{ append_hf("Went: {route}\\r\\n"); '
                     f'{SELECT * (route == "SELECT")} route(onward); }}\n')
    text = ROUTE_NAME.sub(rf"\1\2_{name}", text)
    return re.sub(r"event_route\[.*?\]", f"route[{name}_hook]", text)


def dispatch(names, suffix=""):
    return "".join(f'if($hdr(Example) == "{name}") route({name}{suffix});\n'
                   for name in names)


def script(far):
    parts = [*(f'loadmodule "{name}.so"' for name in MODULES.split()),
             FRAME.replace("DISPATCH", dispatch(FUNCTIONS)),
             *map(routes_of, FUNCTIONS), *examples("Event routes").values()]
    for hook in HOOKS:
        names = [name for name in FUNCTIONS if hook in FUNCTIONS[name]]
        parts.append(f"event_route[{hook}] {{ {dispatch(names, '_hook')} }}")
    text = re.sub(r"\bFAR\b", str(far), "\n".join(parts))
    text = text.replace("10.0.0.0/8", "127.0.0.0/8")
    return re.sub(r"sip:(security|ecscf)[@.][\w.]*example\.\w+",
                  rf"sip:\1@{far}", text)


def tables_for(lab, far):
    tables = lab.tables()
    tables.add("psaps.csv",
               {"id": "north", "uri": far.uri("north"), "keys": KEYS},
               {"id": "desk", "uri": far.uri("desk"), "delivery": "plain"},
               {"id": "south", "uri": far.uri("south"),
                "keys": "+15555550180-+15555550180"})
    tables.add("areas.geojson", rectangle(11, 20, 12, 21, psap="north"),
               rectangle(10, 20, 11, 21, psap="south"))
    tables.add("cells.csv", NORTH_CELL.row(lat=NORTH[0], lon=NORTH[1]))
    return tables


def parameters(far):
    return {
        "default_psap": far.uri("default"), "lrf_uri": far.uri("lrf"),
        "eatf_uri": far.uri("eatf"), "eatf_return_uri": far.uri("back"),
        "pcscf_ecscfs": f"{far.uri('first')},{far.uri('second')}",
        "pcscf_silence_timeout": 30000, "as_ring_timeout": 30000,
        "pcscf_priority": "esnet.1", "pcscf_unregistered": 0,
        "callback_sources": "127.0.0.0/8", "callback_psaps": PSAP_IDENTITY,
        "callback_window": 600, "source_share": 1, "ioi": "ims.example.net",
        "refused_methods": "MESSAGE", "callback_uri": "tel:911{digits}",
        "mark_cpc": 1, "suppress_identity": 1, "session_expires": 1800,
        "home_networks": "001-02", "lrf": 1, "lrf_ecscfs": far.uri(),
        "lrf_location": "reference", "lrf_subscribe_per_call": 1,
        "dialog_events": 1, "lookup_timeout": 20000,
        "lrf_lookup_within": 30000}


class Examples:
    def __init__(self, lab, **params):
        self.lab, self.far, self.http = lab, lab.socket(), lab.address()
        far = self.far.address
        self.server = self.far.to = lab.kamailio(
            script(far), tcp=True, log_level=2,
            append=f'listen=tcp:{self.http} name "location"',
            params={**parameters(far), "data_dir": tables_for(lab, far),
                    **params})
        self.new_handset()

    def new_handset(self):
        self.ue = self.lab.socket(to=self.server, name="ue")

    def send(self, name, method="INVITE", *parts, uri=None, by=None,
             dialog=None):
        return (by or self.ue).send(
            method, f"Example: {name}", *parts, dialog=dialog,
            uri=uri or (None if dialog else SOS))

    def arrival(self, request, at=None):
        return (at or self.far).wait_for(request.method,
                                         call_id=request.call_id)

    def final(self, request, at=None):
        return (at or self.ue).wait_for(FINAL, request.method,
                                        call_id=request.call_id)

    def passed(self, name, *parts, **options):
        """The request as the far end got it."""
        return self.arrival(self.send(name, *parts, **options))

    def answered(self, name, *parts, **options):
        """The final response to the request."""
        return self.final(self.send(name, *parts, **options),
                          options.get("by"))

    def reply(self, request, status, *parts):
        """The far end's reply, as the handset got it."""
        self.far.reply(request, status, *parts)
        return self.final(request)
