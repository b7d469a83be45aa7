# SPDX-License-Identifier: GPL-2.0-or-later
"""$emergency(key), read back from headers that the script fills with it."""

import pytest

from lab import (FIRE, MINIMAL, NORTH, NORTH_ADDRESS, NORTH_CELL, SOS,
                 SOUTH_CELL, StartupError, access_info, located, pidf)

KEYS = """service number dialled shape lat lon radius altitude access cell
    consent problem source reason psap psap_uri hop attempts country A3 RD
    """.split()
NULL = "<null>"


def showing(*keys):
    """Settings for a script that copies these keys into X- headers."""
    select, module = "ecscf_select_psap();", 'loadmodule "pv.so"'
    copy = "".join(f'append_hf("X-{key}: $emergency({key})\\r\\n");'
                   for key in keys)
    return {"script": MINIMAL, "replace": {
        module: f'{module}\nloadmodule "textops.so"', select: select + copy,
        "rewrite_emergency_pai();": copy,
        'send_reply("403", "Forbidden");':
            'send_reply("403", "Not $emergency(service)");'}}


@pytest.fixture(scope="module")
def ecscf(shared_world):
    return shared_world.ecscf(**showing(*KEYS))


def shown(message, keys=KEYS):
    return {key: message.header(f"X-{key}") for key in keys}


CASES = {
    "circle": (FIRE, [located(pidf.circle(*NORTH, 25))], {
        "service": FIRE, "number": "118", "dialled": NULL, "shape": "Circle",
        "lat": "11.500000", "lon": "20.500000", "radius": "25",
        "altitude": NULL,
        "consent": "yes", "problem": NULL, "source": "geodetic",
        "psap": "fire", "hop": "psap", "attempts": "1", "country": NULL}),
    "altitude": (SOS, [located(pidf.point(-11.25, "-20.125 31.5"))], {
        "shape": "Point", "lat": "-11.250000", "lon": "-20.125000",
        "altitude": "31.5", "source": "default"}),
    "address": ("tel:911", [located(pidf.civic(**NORTH_ADDRESS))], {
        "service": SOS, "number": "911", "dialled": "911", "lat": NULL,
        "country": "US", "A3": "Northtown", "RD": NULL, "source": "civic"}),
    "line break in an address": (
        SOS, [located(pidf.civic(**NORTH_ADDRESS, RD="Road\r\nX-Extra: 1"))],
        {"RD": "Road X-Extra: 1"}),
    "no consent": (SOS, [located(pidf.point(*NORTH), routing="no")],
                   {"consent": "no", "source": "default"}),
    "two cells": (SOS, [SOUTH_CELL.header(), NORTH_CELL.header(True)], {
        "cell": "lte:001-01-26-703489", "access": "lte:001-01-26-703489",
        "source": "network-access", "psap": "north", "consent": NULL}),
    "Wi-Fi": (SOS, [access_info("IEEE-802.11;i-wlan-node-id=00005E005301")],
              {"access": "wlan:00005e005301", "cell": NULL}),
}


@pytest.mark.parametrize("case", CASES)
def test_keys_in_the_request_and_its_reply(shared_lab, shared_world, ecscf,
                                           case):
    uri, parts, expected = CASES[case]
    caller = shared_lab.call(ecscf, uri, *parts)
    assert shown(shared_world.delivered(caller), expected) == expected
    assert shown(caller.final, expected) == expected


def test_why_and_where(shared_lab, shared_world, ecscf):
    caller = shared_lab.call(ecscf, SOS, located("<"), SOUTH_CELL.header())
    values = shown(shared_world.delivered(caller))
    audit = ecscf.audit(caller.call_id)
    assert values["psap_uri"] == shared_world["south"].uri
    assert values["reason"] == audit["reason"]
    assert values["problem"] == audit["problem"]


def test_nothing_is_left_from_the_call_before(shared_lab, shared_world, ecscf):
    shared_lab.call(ecscf, FIRE, located(pidf.point(*NORTH)))
    ordinary = shared_lab.call(ecscf, "sip:alice@example.com")
    assert ordinary.final.start_line == f"SIP/2.0 403 Not {NULL}"
    values = shown(shared_world.delivered(shared_lab.call(ecscf)))
    assert (values["service"], values["lat"]) == (SOS, NULL)


def test_unknown_key_stops_startup(world):
    with pytest.raises(StartupError, match='has no key "latitude"'):
        world.ecscf(**showing("latitude"))
