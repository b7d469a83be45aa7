# SPDX-License-Identifier: GPL-2.0-or-later
"""Next hops that have names, with a DNS that works and one that does not."""

import socket
import ssl
import time

import pytest
from ecscf_support import (HERE, PSTN, attempts, loose, start, tls_defines,
                           wait_until_resolved)
from edge import Edge, arrival, final
from isolation import isolated
from scscf_support import Core

from lab import SOS, Address, flows, lookups, namespace, wait_until
from lab.dns import A, NXDOMAIN, REFUSED, SERVFAIL, SILENT
from lab.http_server import Authority
from lab.process import TIMEOUT, Process, find_program

HOST = "psap.example.org"
URI = f"sip:desk@{HOST}"
each_fault = pytest.mark.parametrize(
    "fault", [SILENT, SERVFAIL, NXDOMAIN, REFUSED],
    ids=["silent", "servfail", "nxdomain", "refused"])


def named(dns, *peers, host=HOST):
    dns.srv(f"_sip._udp.{host}", *(peer.address for peer in peers))
    return f"sip:desk@{host}"


def break_dns(server, dns, fault=SILENT):
    """Returns once the server has met the fault for each name."""
    dns.fault = fault
    wait_until(lambda: all(entry["dns"] == "failing"
                           for entry in server.rpc("emergency_ims.names")),
               "the DNS to fail", 2 * TIMEOUT)


@pytest.mark.parametrize("kind", ["a", "aaaa", "default-port", "srv",
                                  "srv-of-transport", "naptr", "maddr"])
@isolated
def test_each_kind_of_record(lab, kind):
    dns, uri, listen = lab.dns(), URI, []
    at = lab.address(ipv6=kind == "aaaa")
    if kind == "default-port":
        at = Address(at.host, 5060)
    over_tcp = kind in ("srv-of-transport", "naptr")
    psap = lab.socket(at=at, transport="tcp" if over_tcp else "udp")
    has_srv = over_tcp or kind == "srv"
    dns.host(HOST, lab.address().host if has_srv else at.host)
    if kind in ("a", "aaaa"):
        uri, listen = f"{URI}:{at.port}", [lab.address(ipv6=True)]
    elif kind == "maddr":
        uri = f"sip:desk@other.example.org:{at.port};maddr={HOST}"
    elif kind == "srv":
        named(dns, psap)
    elif over_tcp:
        dns.srv(f"_sip._udp.{HOST}", lab.address())
        dns.srv(f"_sip._tcp.{HOST}", at)
        uri += ";transport=tcp" * (kind != "naptr")
        dns.naptr(HOST, ("SIPS+D2T", f"_sips._tcp.{HOST}"),  # no TLS here
                  ("SIP+D2T", f"_sip._tcp.{HOST}"),
                  ("SIP+D2U", f"_sip._udp.{HOST}"))
    ecscf = start(lab, uri, tcp=True, listen=listen)
    lab.socket(to=ecscf).send("INVITE", HERE, uri=SOS)
    assert psap.wait_for("INVITE").uris("Route") == loose(uri)


@isolated
def test_with_dnsmasq(lab):
    psap = lab.psap()
    server = Process([
        find_program("dnsmasq"), "--no-daemon", "--no-resolv", "--no-hosts",
        "--conf-file=/dev/null", "--bind-interfaces", "--local=/example.org/",
        f"--listen-address={namespace.NAME_SERVER}",
        f"--naptr-record={HOST},10,10,s,SIP+D2U,,_calls._udp.{HOST}",
        f"--srv-host=_calls._udp.{HOST},a.{HOST},{psap.address.port}",
        f"--host-record=a.{HOST},{psap.address.host}"],
        lab.directory / "dnsmasq.log")
    try:
        ecscf = start(lab, URI)
        wait_until_resolved(ecscf, HOST)
    finally:
        server.stop()
    ecscf.wait_for_log(f"no full answer for {HOST}: its last addresses stay")
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [("psap0", 200)]


@each_fault
@isolated
def test_last_good_answer_outlasts_the_dns(lab, fault):
    dns, psap = lab.dns(), lab.socket()
    ecscf = start(lab, default=named(dns, psap))
    wait_until_resolved(ecscf, HOST)
    break_dns(ecscf, dns, fault)
    caller = lab.socket(to=ecscf)
    caller.send("INVITE", uri=SOS)
    psap.reply(psap.wait_for("INVITE"), 200, "Contact: <sip:a@new.example>")
    caller.ack(ok := caller.wait_for(200))
    caller.send("BYE", dialog=ok)
    assert psap.wait_for("ACK") and psap.wait_for("BYE")
    assert ecscf.count("dns_errors")


@isolated
def test_a_change_is_followed(lab):
    dns, old, new = lab.dns(), lab.psap(), lab.psap()
    ecscf = start(lab, default=named(dns, old))
    wait_until_resolved(ecscf, HOST)
    named(dns, new)
    wait_until(lambda: ecscf.rpc("emergency_ims.names")[0]["addresses"] == [
        f"sip:{new.address};transport=udp"], "the new address")
    assert lab.call(ecscf).final.status == 200
    assert new.received("INVITE") and not old.received()


@isolated
def test_one_lost_host_of_two_is_kept(lab):
    dns, first, second = lab.dns(), lab.psap(), lab.psap(flows.reject(503))
    ecscf = start(lab, default=named(dns, first, second))
    wait_until_resolved(ecscf, HOST)
    dns.faults[f"h{first.address.port}.{HOST}"] = SERVFAIL
    ecscf.wait_for_log("no full answer")
    assert lab.call(ecscf).final.status == 200


@isolated
def test_addresses_outlast_a_restart_without_dns(lab):
    dns, state = lab.dns(), lab.directory / "state"
    ecscf = start(lab, default=named(dns, lab.psap()),
                  defines={"STATE_DIR": state})
    wait_until((state / "addresses").exists, "the saved addresses")
    dns.fault = SILENT
    ecscf.restart()
    assert attempts(ecscf, lab.call(ecscf)) == [("default", 200)]


@isolated
def test_name_without_an_address_is_skipped_and_comes_back(lab):
    dns, psap = lab.dns(), lab.psap()
    ecscf = start(lab, URI, default=lab.psap())
    ecscf.wait_for_log(f"no full answer for {HOST}: calls skip it")
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [
        ("psap0", 477), ("default", 200)]
    named(dns, psap)
    wait_until_resolved(ecscf, HOST)
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [("psap0", 200)]


@pytest.mark.parametrize("as_default", [False, True], ids=["own", "default"])
@pytest.mark.parametrize("first", [flows.silent(), flows.reject(503),
                                   flows.only_trying()],
                         ids=["silent", "503", "100"])
@isolated
def test_second_srv_host(lab, first, as_default):
    dead, second = lab.psap(first), lab.psap()
    uri = named(lab.dns(), dead, second)
    ecscf = start(lab, *[uri][as_default:],
                  default=uri if as_default else lab.psap(),
                  params={"silence_timeout": 500, "ring_timeout": 500})
    assert lab.call(ecscf, SOS, HERE).final.status == 200
    assert dead.received("INVITE") and second.received("INVITE")


@isolated
def test_a_busy_psap_is_not_asked_again_at_its_other_host(lab):
    second = lab.psap()
    uri = named(lab.dns(), lab.psap(flows.reject(486)), second)
    ecscf = start(lab, uri, default=lab.psap())
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [
        ("psap0", 486), ("default", 200)]
    second.assert_nothing()


@pytest.mark.parametrize("status", [None, 503], ids=["silent", "503"])
@isolated
def test_many_addresses_do_not_keep_the_default_from_being_tried(lab, status):
    """Silence uses up the time, and refusals use up tm's branches."""
    dns, default = lab.dns(), lab.socket()
    hosts = [lab.socket() for _ in range(12)]
    ecscf = start(lab, named(dns, *hosts), default=default, params={
        "silence_timeout": 20000 if status else 400,
        "default_within": 0 if status else 1000}, append="use_dns_failover=on")
    wait_until_resolved(ecscf, HOST)
    lab.socket(to=ecscf).send("INVITE", HERE, uri=SOS)
    for host in hosts[:11] if status else []:
        host.reply(host.wait_for("INVITE"), status)
    invite = default.wait_for("INVITE")
    if not status:
        hosts[-1].assert_nothing(within=0)
        default.reply(invite, 503)
        hosts[5].wait_for("INVITE")


@pytest.mark.parametrize("source", ["lrf", "lost"])
@pytest.mark.parametrize("works", [True, False], ids=["slow", "dead"])
@isolated
def test_name_first_seen_in_a_call(lab, source, works):
    dns, psap, default = lab.dns(), lab.psap(), lab.psap()
    uri = named(dns, psap)
    dns.delay, dns.fault = 0.1, None if works else SILENT
    if source == "lrf":
        defines = {"LRF_URI": lab.psap(flows.redirect(f"<{uri}>")).uri}
    else:
        defines = {"LOST_URL": lab.http(lookups.mapping(uri)).url}
    ecscf = start(lab, default=default, defines=defines,
                  params={"dns_timeout": 10000 if works else 300})
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE))[-2 + works:] == (
        [(uri, 200)] if works else [(uri, 477), ("default", 200)])


@isolated
def test_a_call_that_waits_for_a_name_holds_up_no_other(lab):
    """There is one SIP worker, and one timer process."""
    dns, lrf, default = lab.dns(), lab.socket(), lab.psap()
    dns.fault = SILENT
    ecscf = start(lab, lab.psap(flows.silent()), default=default,
                  defines={"LRF_URI": lrf.uri},
                  params={"dns_timeout": 60000, "silence_timeout": 200})
    waiting = lab.socket(to=ecscf)
    invite = waiting.send("INVITE", uri=SOS)
    lrf.reply(lrf.wait_for("INVITE"), 302, f"Contact: <{URI}>")
    wait_until(lambda: dns.asked, "a query")
    other = lab.sipp(flows.call(SOS, HERE), to=ecscf)
    lrf.reply(lrf.wait_for("INVITE"), 404)
    assert other.wait().final.status == 200
    default.assert_nothing(call_id=invite.call_id, within=0)
    waiting.cancel(invite)
    assert waiting.final.status == 487


@pytest.mark.parametrize("define", ["LRF_URI", "BGCF_URI", "IBCF_URI"])
@isolated
def test_other_next_hops_of_the_ecscf(lab, define):
    dns, hop = lab.dns(), lab.socket()
    row = {"uri": PSTN} if define == "BGCF_URI" else {
        "uri": "sip:far@far.example.net", "via": "ibcf"}
    ecscf = start(lab, row, defines={define: named(dns, hop)})
    wait_until_resolved(ecscf, HOST)
    break_dns(ecscf, dns, NXDOMAIN)
    lab.socket(to=ecscf).send("INVITE", HERE, uri=SOS)
    assert hop.wait_for("INVITE").uris("Route")[0] == f"{URI};lr"


@isolated
def test_lost_server_outlasts_the_dns(lab):
    dns, psap = lab.dns(), lab.psap()
    lost = lab.http(lookups.mapping(psap.uri))
    dns.host(HOST, lost.address.host)
    ecscf = start(lab, default=lab.psap(), defines={
        "LOST_URL": f"http://{HOST}:{lost.address.port}/"})
    wait_until_resolved(ecscf, HOST)
    break_dns(ecscf, dns, NXDOMAIN)
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [(psap.uri, 200)]


@pytest.mark.parametrize("listed", ["ECSCF_URI", "ECSCF_LIST"])
@isolated
def test_next_hops_of_the_pcscf(lab, listed):
    dns, dead, ecscf, scscf = lab.dns(), *(lab.socket() for _ in range(3))
    uri, listing = named(dns, dead, ecscf), lab.directory / "ecscfs"
    listing.write_text(f"1 {uri}\n")
    state = lab.directory / "state"
    edge = Edge(lab, ecscfs=0, params={"pcscf_silence_timeout": 200}, defines={
        listed: uri if listed == "ECSCF_URI" else listing, "STATE_DIR": state,
        "SCSCF_URI": named(dns, scscf, host="scscf.example.com")})
    saved = state / "addresses"
    wait_until(lambda: saved.exists() and saved.read_text().count("\n") == 3,
               "both names to be saved")
    dns.fault = SILENT
    edge.pcscf.restart()
    edge.ecscf, edge.scscf = ecscf, scscf
    assert edge.connect(edge.registered(sos=True))[1].status == 200


@isolated
def test_new_name_of_an_ordinary_request_holds_up_no_call(lab):
    dns, scscf = lab.dns(), lab.socket()
    uri = named(dns, scscf)
    edge = Edge(lab, params={"dns_timeout": 60000})
    ue = edge.registered(f"Service-Route: <{uri};lr>")
    dns.delay = 0.5
    ordinary = ue.send("INVITE", uri="sip:bob@ims.example.com")
    emergency = edge.dial(ue)
    assert arrival(scscf, ordinary).time > emergency.time
    dns.fault = NXDOMAIN
    lost = edge.registered("Service-Route: <sip:none.example;lr>", user="bob")
    assert final(lost, lost.send("INVITE", uri=URI)).status == 503


@isolated
def test_next_hops_of_the_scscf(lab):
    dns, ecscf, default = lab.dns(), lab.socket(), lab.socket()
    core = Core(lab, {
        "ECSCF_URI": named(dns, ecscf, host="ecscf.example.com"),
        "DEFAULT_PSAP": named(dns, default)})
    wait_until_resolved(core.scscf, HOST, "ecscf.example.com")
    break_dns(core.scscf, dns, SERVFAIL)
    request = core.dial()
    ecscf.reply(arrival(ecscf, request), 480)
    assert arrival(default, request).uris("Route") == loose(URI)


@isolated
def test_probes_go_to_every_address(lab):
    dns, dead, live = lab.dns(), lab.psap(flows.reject(503)), lab.psap()
    ecscf = start(lab, named(dns, dead, live), defines={"PROBE_INTERVAL": 1})
    wait_until(lambda: len(live.received("OPTIONS")) > 1, "two probes")
    assert dead.received("OPTIONS") and "psap0 is down" not in ecscf.log
    named(dns, dead)
    ecscf.wait_for_log("psap0 is down")


@pytest.mark.parametrize("certified", [HOST, "other.example.org"])
@isolated
def test_tls_verifies_the_name(lab, certified):
    authority, at = Authority(lab.subdirectory("ca")), lab.address()
    lab.dns().srv(f"_sips._tcp.{HOST}", at)
    context, asked_for = authority.server(certified), []
    context.sni_callback = lambda _, name, __: asked_for.append(name)
    default = lab.socket()
    ecscf = start(lab, f"sips:desk@{HOST}", default=default, tcp=True,
                  defines=tls_defines(lab, authority),
                  params={"silence_timeout": 60000, "default_within": 0})
    with at.bind(socket.SOCK_STREAM) as listener:
        listener.listen()
        listener.settimeout(TIMEOUT)
        lab.socket(to=ecscf).send("INVITE", HERE, uri=SOS)
        connection = listener.accept()[0]
    connection.settimeout(TIMEOUT)
    if certified == HOST:
        with context.wrap_socket(connection, server_side=True) as secure:
            assert f"Route: <sips:desk@{HOST};lr>" in str(secure.recv(9999))
            time.sleep(0.3)
            assert not default.received()
    else:
        with pytest.raises((ssl.SSLError, ConnectionError)):
            context.wrap_socket(connection, server_side=True)
        default.wait_for("INVITE")
    assert asked_for == [HOST]


@pytest.mark.parametrize("lost", ["a", "srv"])
@isolated
def test_half_an_answer_does_not_replace_a_whole_one(lab, lost):
    dns, psap = lab.dns(), lab.psap()
    uri, host = named(dns, psap), f"h{psap.address.port}.{HOST}"
    dns.host(host, psap.address.host, "::1")
    dns.host(HOST, lab.address().host)  # its web server
    ecscf = start(lab, uri, params={"silence_timeout": 60000})
    wait_until_resolved(ecscf, HOST)
    dns.faults = {"a": {(host, A): SERVFAIL},
                  "srv": {f"_sip._udp.{HOST}": NXDOMAIN}}[lost]
    break_dns(ecscf, dns, None)
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [("psap0", 200)]


@isolated
def test_name_that_was_too_slow_is_tried_after_the_default(lab):
    dns, psap, default = lab.dns(), lab.psap(), lab.socket()
    dns.fault = SILENT
    lrf = lab.psap(flows.redirect(f"<{named(dns, psap)}>"))
    ecscf = start(lab, default=default, defines={"LRF_URI": lrf.uri},
                  params={"dns_timeout": 200, "silence_timeout": 60000})
    caller = lab.sipp(flows.call(SOS, HERE), to=ecscf)
    invite = default.wait_for("INVITE")
    dns.fault = None
    wait_until_resolved(ecscf, HOST)
    default.reply(invite, 503)
    assert caller.wait().final.status == 200


@isolated
def test_480_from_one_host_of_the_ecscfs_name_leads_to_the_next(lab):
    dns, first, second = lab.dns(), lab.psap(flows.reject(480)), lab.psap()
    edge = Edge(lab, ecscfs=0,
                defines={"ECSCF_URI": named(dns, first, second)})
    assert lab.call(edge.pcscf).final.status == 200
    assert first.received("INVITE")


@pytest.mark.parametrize("sos", ["", ";sos"])
@pytest.mark.parametrize("last", [200, 503])
@isolated
def test_second_host_of_the_registrars_name(lab, sos, last):
    dns, hosts = lab.dns(), [lab.socket() for _ in range(3)]
    edge = Edge(lab, defines={"SCSCF_URI": named(dns, *hosts)})
    ue = edge.handset()
    request = ue.send("REGISTER", f"Contact: <{ue.uri}{sos}>",
                      uri="sip:ims.example.com")
    for host, status in zip(hosts, (503, last)):
        host.reply(got := arrival(host, request), status)
        assert len(got.lines("Path")) == 1
    refusal = 403 if sos else 500
    assert final(ue, request).status == (200 if last == 200 else refusal)
    hosts[2].assert_nothing(within=0)
