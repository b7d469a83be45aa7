# SPDX-License-Identifier: GPL-2.0-or-later
"""/metrics and the shipped alert rules, as judged by Prometheus's promtool."""

import http.client
import json
import re
import socket
import subprocess

import pytest

from lab import NORTH, SOS, SOUTH, TOP, Bare, World, flows, located, pidf

RULES = TOP / "examples" / "prometheus" / "alerts.yml"
PREFIX = "kamailio_emergency_ims_"
RING = "time_to_ring_seconds"
ODD_ID = 'Ca"fé\\ {1}'


def promtool(*arguments, text=None):
    done = subprocess.run(["promtool", *map(str, arguments)], input=text,
                          encoding="utf-8", timeout=120, check=False,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout
    return done.stdout


def start(world, **settings):
    address = world.lab.address()
    ecscf = world.ecscf(tcp=True, **settings,
                        defines={"METRICS_LISTEN": Bare(f"tcp:{address}")})
    return ecscf, http.client.HTTPConnection(address.host, address.port, 30)


def scrape(connection):
    connection.request("GET", "/metrics")
    response = connection.getresponse()
    assert response.status == 200
    return response.read().decode()


def series(page):
    """The values by series, without the prefix. None may come twice."""
    found = re.findall(rf"^{PREFIX}(.*) (\S+)$", page, re.M)
    assert len(dict(found)) == len(found)
    return {name: float(value) for name, value in found}


@pytest.fixture(scope="module")
def node(shared_lab):
    world = World(shared_lab, south=flows.silent())
    world.tables.add(
        "psaps.csv", {"id": ODD_ID, "uri": "sip:odd@192.0.2.1"},
        {"id": "pair", "uri": "sip:a@192.0.2.1", "Expire": "2001-01-01"},
        {"id": "pair", "uri": "sip:b@192.0.2.1", "Expire": "2001-01-01"},
        {"id": "pair", "uri": "sip:b@192.0.2.1", "Effective": "2001-01-01"})
    return world, *start(world, params={"silence_timeout": 600})


def test_promtool_accepts_a_scrape(node):
    page = scrape(node[2])
    assert promtool("check", "metrics", text=page) == ""
    assert series(page)[r'psap_state{psap="Ca\"fé\\ {1}",'
                        'gateway="sip:odd@192.0.2.1",state="up"}'] == 1


def test_each_gateway_has_its_state(node):
    _, ecscf, connection = node

    def states():
        return re.findall(r'psap="pair",gateway="sip:(.)@.*state="(.*)"} 1',
                          scrape(connection))

    assert states() == [("a", "not-in-force"), ("b", "up")]
    ecscf.rpc("emergency_ims.disable", "sip:b@192.0.2.1")
    assert states() == [("a", "not-in-force"), ("b", "out-of-service")]


def test_figures_and_time_to_ring(node):
    world, ecscf, connection = node
    lab = world.lab
    lab.call(ecscf, "urn:service:test.sos", located(pidf.point(*NORTH)))
    lab.sipp(flows.request("MESSAGE"), to=ecscf).wait()
    assert series(scrape(connection))[f"{RING}_count"] == 0
    lab.call(ecscf, SOS, located(pidf.point(*SOUTH)))
    found = series(scrape(connection))
    assert found[f"{RING}_count"] == found[RING + '_bucket{le="+Inf"}'] == 1
    assert found[RING + '_bucket{le="0.25"}'] == 0
    assert found[RING + '_bucket{le="30"}'] == 1
    assert 0.5 < found[f"{RING}_sum"] < 30
    assert [found[f'psap_{figure}_total{{psap="{name}",'
                  f'gateway="{world[name].uri}"}}']
            for name in ("south", "default")
            for figure in ("attempts", "answered", "failed")] == [
        1, 0, 1, 2, 2, 0]


def test_time_in_the_script_counts_and_a_test_psap_does_not(lab, world):
    tester = lab.psap(name="tester")
    ecscf, connection = start(
        world, params={"test_psap": tester.uri},
        replace={'loadmodule "pv.so"':
                 'loadmodule "pv.so"\nloadmodule "cfgutils.so"',
                 "\tloose_route(); ": '\tsleep("1"); loose_route(); '})
    assert lab.call(ecscf, "urn:service:test.sos").final.status == 200
    lab.call(ecscf)
    found = series(scrape(connection))
    assert found[f"{RING}_count"] == 1 and found[f"{RING}_sum"] >= 0.99


def test_ten_thousand_psaps_and_a_reader_that_stalls(lab, world):
    world.tables.add("psaps.csv", *(
        {"id": f"county-{n}", "uri": f"sip:{n}@192.0.2.1;x={'y' * 70}"}
        for n in range(10000)))
    ecscf, connection = start(world, pkg_mb=4)
    with socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        stalled.connect((connection.host, connection.port))
        stalled.sendall(b"GET /metrics HTTP/1.1\r\nHost: example.com\r\n\r\n")
        assert lab.call(ecscf).final.status == 200
        ecscf.wait_for_log("the reader of the metrics has stalled")
    page = scrape(connection)
    assert len(page) > 6e6
    assert sum('psap="county-' in name for name in series(page)) == 40000
    assert "write queue full" not in ecscf.log


def test_rules_are_valid_and_name_what_is_served(node):
    assert "SUCCESS" in promtool("check", "rules", RULES)
    served = set(series(scrape(node[2])))
    served |= {name.partition("{")[0] for name in served}
    named = set(re.findall(PREFIX + r"(\w+(?:{le=.*?})?)", RULES.read_text()))
    assert IN_TIME in named and named <= served


def test_the_manual_lists_each_alert():
    manual = (TOP / "doc" / "operations.md").read_text()
    assert (set(re.findall(r"^\| `Emergency(\w+)`", manual, re.M))
            == set(re.findall(r"alert: Emergency(\w+)", RULES.read_text()))
            == {alert for alerts, _ in CASES for alert in alerts.split()})


# A value a minute, for 20 minutes.
ZERO, ONE, RISING = "0x20", "1x20", "0+10x20"
ONCE, GONE = "0x15 1x4", "1x9 stale"
LATELY = "_x10 1x10"


def state(gateway, name):
    return f'psap_state{{psap="north",gateway="{gateway}",state="{name}"}}'


def tables(digest="1", origin="data_dir", more=""):
    return f'tables_info{{digest="{digest}",origin="{origin}"{more}}}'


IN_TIME = RING + '_bucket{le="3.5"}'
HEALTHY = {"up": ONE, tables(): ONE, state("a", "up"): ONE, "calls": RISING,
           IN_TIME: RISING, f"{RING}_count": RISING}
CASES = [
    ("", {}),
    ("", {"unanswered": "0 1x19"}),
    ("", {"failovers": "7x15 0x4"}),
    ("", {"source_default": RISING, "no_location": RISING}),
    ("", {IN_TIME: "0+9.7x20"}),
    ("", {IN_TIME: ZERO, f"{RING}_count": ZERO}),
    ("", {state("a", "up"): GONE, state("a", "out-of-service"): LATELY}),
    ("", {tables(more=',instance="other"'): ONE}),
    ("", {tables("2", more=',instance="other"'): LATELY}),
    ("", {'up{instance="printer"}': ZERO}),
    ("CallUnanswered", {"unanswered": ONCE}),
    ("CallsAbandoned", {"abandoned": ONCE}),
    ("CallsAbandoned", {"pcscf_abandoned": ONCE}),
    ("SlowToRing", {IN_TIME: "0+9x20"}),
    ("Failovers", {"failovers": ONCE}),
    ("Failovers", {"pcscf_failovers": ONCE}),
    ("LocationNotInTables", {"source_default": ONCE}),
    ("LocationUnused", {"location_unused": ONCE}),
    ("RequestsDamaged", {"repairs": ONCE}),
    ("GatewayDown", {state("b", "down"): ONE}),
    ("GatewayDown PsapDown",
     {state("a", "up"): GONE, state("a", "down"): LATELY}),
    ("LookupsFail", {"lookup_errors": ONCE}),
    ("DnsFails", {"dns_errors": ONCE}),
    ("NodeDown", {"up": "1x9 0x10", tables(): GONE}),
    ("TablesNotLoaded",
     {tables(): GONE, tables(origin="saved"): LATELY, "alarms": ONE}),
    ("TablesNotLoaded",
     {tables(): "1x15 stale", tables(origin="none"): "_x16 1x4",
      "alarms": ONCE}),
    ("", {tables(origin="saved"): "_x16 1 stale", "alarms": ONCE}),
    ("KeysExhausted", {"lrf_keys_exhausted": ONCE, "alarms": ONCE}),
    ("KeySharesOverlap", {"alarms": ONCE}),
    ("SubscriptionsFail", {"lrf_subscription_errors": ONCE}),
    ("ReloadRefused", {"reload_errors": ONCE}),
    ("TablesDiffer", {tables("2", more=',instance="other"'): ONE}),
    ("OutOfMemory", {"memory_errors": ONCE}),
    ("Storm", {"shed": ONCE}),
    ("QueueOverflow", {"overflows": ONCE}),
    ("SourceOverShare", {"over_share": ONCE}),
    ("LogDropped", {"log_dropped": ONCE})]


def as_scraped(name):
    metric, _, labels = name.rstrip("}").partition("{")
    node = "" if "instance=" in labels else 'instance="node",'
    return (f'{"" if metric == "up" else PREFIX}{metric}'
            f'{{job="ecscf",{node}{labels}}}')


def test_each_alert_fires_alone_and_is_otherwise_quiet(node, tmp_path):
    counters = {name: ZERO for name in series(scrape(node[2]))
                if "{" not in name and PREFIX + name in RULES.read_text()}
    tests = [{
        "name": f"{alerts or 'quiet'}: {changes}", "interval": "1m",
        "input_series": [
            {"series": as_scraped(name), "values": values}
            for name, values in (counters | HEALTHY | changes).items()],
        "promql_expr_test": [{
            "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
            "eval_time": "20m",
            "exp_samples": [
                {"labels": f'{{alertname="Emergency{alert}"}}', "value": 1}
                for alert in alerts.split()]}]} for alerts, changes in CASES]
    path = tmp_path / "tests.yml"
    path.write_text(json.dumps({"rule_files": [str(RULES)], "tests": tests}))
    assert "SUCCESS" in promtool("test", "rules", path)
