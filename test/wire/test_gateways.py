# SPDX-License-Identifier: GPL-2.0-or-later
"""Several gateways for one PSAP, and its opening hours."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from ecscf_support import HERE, attempts

from lab import SOS, flows, rectangle

ZONE = "Pacific/Chatham"  # 45 minutes off the hour, and half a day off UTC


def serve(lab, *rows, default=None, **settings):
    tables = lab.tables()
    tables.add("psaps.csv", *rows)
    tables.add("areas.geojson", rectangle(11, 20, 12, 21, psap="city"))
    return lab.ecscf(tables, default or lab.address().uri("nobody"),
                     **settings)


def calls(psap):
    return len({invite.call_id for invite in psap.received("INVITE")})


def test_gateways_share_the_calls_by_weight(lab):
    large, small, standby = (lab.psap() for _ in range(3))
    ecscf = serve(lab, *({"id": "city", "uri": psap.uri, "weight": weight}
                         for psap, weight in ((standby, 0), (small, ""),
                                              (large, 3))))
    lab.call(ecscf, SOS, HERE, calls=120, rate=200)
    assert calls(large) + calls(small) == 120 and not calls(standby)
    assert 8 <= calls(small) <= 55  # 30, and beyond 4.5 sigma


def test_gateways_back_each_other_up_before_the_fallback(lab):
    first, second, standby = (lab.psap(flows.reject(503)) for _ in range(3))
    county = lab.psap()
    ecscf = serve(lab, {"id": "city", "uri": standby.uri, "weight": 0},
                  {"id": "county", "uri": county.uri},
                  {"id": "city", "uri": first.uri, "fallback": "county"},
                  {"id": "city", "uri": second.uri})
    caller = lab.call(ecscf, SOS, HERE)
    assert attempts(ecscf, caller) == [*3 * [("city", 503)], ("county", 200)]
    assert [calls(psap) for psap in (first, second, standby)] == [1, 1, 1]
    order = ecscf.rpc("emergency_ims.route", "position=11.5,20.5")["order"]
    assert [entry["uri"] for entry in order[:4]] == [
        first.uri, second.uri, standby.uri, county.uri]


def hours(starting_in):
    """One hour a week, that begins in so many minutes."""
    start = datetime.now(ZoneInfo(ZONE)) + timedelta(minutes=starting_in)
    return f"{start:%a %H:%M}-{start + timedelta(hours=1):%H:%M} {ZONE}"


def test_closed_psap_comes_last_but_does_come(lab):
    day, night = lab.psap(), lab.psap(flows.reject(486))
    default = lab.psap(flows.reject(503))
    ecscf = serve(lab, {"id": "city", "uri": day.uri, "hours": hours(120),
                        "fallback": "night"},
                  {"id": "night", "uri": night.uri, "hours": hours(-20)},
                  default=default)
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [
        ("night", 486), ("default", 503), ("city", 200)]
    order = ecscf.rpc("emergency_ims.route", "position=11.5,20.5")["order"]
    assert [(entry["id"], entry["state"]) for entry in order] == [
        ("night", "up"), ("default", "up"), ("city", "closed")]


def test_silent_gateways_do_not_keep_the_call_from_the_fallback(lab):
    county, last = lab.psap(flows.reject(503)), lab.psap()
    gateways = [lab.socket(), lab.socket(), last]
    ecscf = serve(lab, {"id": "county", "uri": county.uri},
                  *({"id": "city", "uri": gateway.uri, "fallback": "county",
                     "weight": int(gateway is not last)}
                    for gateway in gateways),
                  params={"silence_timeout": 600, "default_within": 0})
    assert [to for to, _ in attempts(ecscf, lab.call(ecscf, SOS, HERE))][
        :4] == ["city", "city", "county", "city"]


def test_hours_hold_for_a_psap_that_the_lrf_names(lab):
    day, default = lab.psap(), lab.psap()
    lrf = lab.psap(flows.redirect(f"<{day.uri}>"))
    ecscf = serve(lab, {"id": "city", "uri": day.uri, "hours": hours(120)},
                  default=default, defines={"LRF_URI": lrf.uri})
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [
        ("lrf", 302), ("default", 200)]
