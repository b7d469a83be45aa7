# SPDX-License-Identifier: GPL-2.0-or-later
"""The LRF serves locations by reference and by key (RFC 6753, RFC 6155)."""

import contextlib
import os
import select
import signal
import socket
import subprocess

import pytest

from ecscf_support import HERE, IDENTITY, NUMBER
from lab import (NORTH, NORTH_ADDRESS, NORTH_CELL, SDP, SOS, SOUTH_CELL, Bare,
                 StartupError, located, lookups, pidf)
from lab.http_server import Authority
from lab.kamailio import Kamailio
from lab.process import TIMEOUT, wait_until
from lrf_server_support import (HELD, LISTED, PIDF, Reply, Server, fetch,
                                location_request, of_device, of_type)

BOTH = located(pidf.document(pidf.point_xml(*NORTH)
                             + pidf.civic_xml(**NORTH_ADDRESS)))
NAMED = pidf.document(
    pidf.point_xml(*NORTH) + pidf.civic_xml(**NORTH_ADDRESS, NAM="Secret")
).replace("caller@", "secret@").replace('"handset"', '"secret"').replace(
    "</gp:geopriv>", "<gp:provided-by>secret</gp:provided-by></gp:geopriv>"
    "<dm:deviceID>urn:secret</dm:deviceID><dm:note>secret</dm:note>")
LOST_CLIENT = """\
loadmodule "sl.so"
loadmodule "pv.so"
loadmodule "textops.so"
loadmodule "http_client.so"
loadmodule "lost.so"
modparam("http_client", "query_result", 0)
modparam("http_client", "connection_timeout", 20)

request_route {
    if($hdr(X-Key) != $null) {
        lost_held_query("lrf", "$hdr(X-Key)", "$var(pidf)", "$var(url)",
                        "$var(error)");
    } else {
        lost_held_dereference("$hdr(X-Url)", "emergencyDispatch", "geodetic",
                              "$var(pidf)", "$var(error)");
    }
    append_to_reply("X-Result: $rc\\r\\n");
    set_reply_body("$var(pidf)", "text/xml");
    sl_send_reply("200", "OK");
}
"""


@pytest.fixture(scope="module")
def metrics(shared_lab):
    return shared_lab.address()


@pytest.fixture(scope="module")
def server(shared_lab, metrics):
    return Server(shared_lab,
                  defines={"METRICS_LISTEN": Bare(f"tcp:{metrics}")},
                  params={"suppress_identity": 1})


@pytest.fixture(scope="module")
def authority(shared_lab):
    return Authority(shared_lab.subdirectory("authority"))


@pytest.fixture(scope="module")
def secure(shared_lab, authority):
    """Over TLS, with everything in its audit lines."""
    at = shared_lab.address()
    certificate, key = authority.issue(at.host)
    config = shared_lab.subdirectory("tls") / "tls.cfg"
    config.write_text("[server:default]\nmethod = TLSv1.2+\n"
                      f"certificate = {certificate}\nprivate_key = {key}\n")
    return Server(shared_lab, defines={"TLS_CONFIG": config}, at_http=at,
                  scheme="https", name="secure", shm_mb=64,
                  params={"audit_identity": 1, "audit_location": 1})


@pytest.fixture(scope="module")
def call(server):
    return server.call(BOTH, IDENTITY)


@pytest.fixture(scope="module")
def stranger(shared_lab):
    return shared_lab.address().host


def curl(url, *options):
    return Reply(200, {}, subprocess.run(
        ["curl", "-q", "--silent", "--show-error", "--fail", "--noproxy", "*",
         "--max-time", str(TIMEOUT), *options, url],
        check=True, stdout=subprocess.PIPE).stdout)


def connect(at):
    return socket.create_connection((at.host, at.port), TIMEOUT)


@pytest.mark.parametrize("body, headers, kind, media", [
    (None, {}, "locationResponse", HELD),
    (None, {"Accept": f"{PIDF}, {HELD};q=0.5"}, "presence", PIDF),
    (None, {"Via": "1.1 proxy.example", "From": "a@example.com"},
     "locationResponse", HELD),
    (location_request("", 'responseTime="emergencyDispatch"'), {},
     "locationResponse", HELD),
    (location_request().encode("utf-16"), {}, "locationResponse", HELD),
], ids=["GET", "GET PIDF", "through a proxy", "HELD", "UTF-16"])
def test_whoever_has_the_reference_gets_the_location(call, stranger, body,
                                                     headers, kind, media):
    reply = fetch(call.reference, body, source=stranger, **headers)
    assert (reply.kind, reply.position) == (kind, NORTH)
    assert reply.texts("A3") == ["Northtown"]
    assert reply.texts("method") == ["GPS"]
    assert reply.texts("contact") == []
    assert reply.headers["Content-Type"] == f"{media};charset=utf-8"
    assert reply.headers["Cache-Control"] == "no-store"


def test_an_exact_type_comes_alone(server, call):
    reply = fetch(call.reference, of_type("civic"))
    assert (reply.texts("A3"), reply.texts("pos")) == (["Northtown"], [])
    reference = server.call(HERE).reference
    assert fetch(reference, of_type("civic")).kind == "cannotProvideLiType"
    assert fetch(reference, of_type("civic", "false")).position == NORTH


@pytest.mark.parametrize("body, options, kind", [
    ("<locationRequest", {}, "xmlError"),
    ("<locationRequest", {"Accept": PIDF}, 400),
    (location_request("", 'responseTime="soon"'), {}, "xmlError"),
    (location_request(" " * 9000), {}, "requestError"),
    ("<findService/>", {}, "unsupportedMessage"),
    (of_type("locationURI"), {}, "cannotProvideLiType"),
    (of_device("<msisdn>15555550170</msisdn>"), {}, "badIdentifier"),
    (location_request(), {"Content_Type": "text/plain"}, 406),
    (None, {"Accept": "text/html"}, 406),
    (None, {"If_None_Match": "*"}, 412),
    (None, {"method": "DELETE"}, 405),
], ids=lambda value: str(value)[-24:])
def test_a_bad_request_gets_its_error(call, body, options, kind):
    reply = fetch(call.reference, body, **options)
    assert reply.kind == kind
    assert b"Northtown" not in reply.body


@pytest.mark.parametrize("identifier", [
    "<uri>tel:+{}</uri>", "<uri>sip:+{}@example.net;user=phone</uri>",
    "<msisdn>{}</msisdn>", "<imei>1</imei><mdn>{}</mdn>"])
def test_held_by_key_gives_the_callback_number(server, call, identifier):
    reply = fetch(f"{server.url}/held",
                  of_device(identifier.format(call.key[1:])))
    assert (reply.position, reply.texts("contact")) == (NORTH, [NUMBER])


@pytest.mark.parametrize("prefix", ["+", "%2B", "", "tel:+"])
def test_get_by_key(server, call, prefix):
    reply = curl(f"{server.url}/key/{prefix}{call.key[1:]}")
    assert (reply.position, reply.texts("contact")) == (NORTH, [NUMBER])


def test_a_key_that_nobody_holds(server):
    held = f"{server.url}/held"
    assert fetch(f"{server.url}/key/+15555550199").kind == 404
    assert fetch(held, of_device("<mdn>15555550199</mdn>")).kind == (
        "locationUnknown")
    assert fetch(held, location_request()).kind == "badIdentifier"
    assert fetch(held, of_device("<imei>1</imei>")).kind == "badIdentifier"


def test_a_stranger_learns_nothing_of_keys(server, call, stranger):
    for key in call.key, "+15555550199":
        for path, body in ((f"/key/{key}", None),
                           ("/held", of_device(f"<uri>tel:{key}</uri>"))):
            assert fetch(server.url + path, body, source=stranger,
                         X_Forwarded_For=LISTED).kind == 403
    assert server.line(client=stranger, by="key")["result"] == "notListed"


def test_a_reference_cannot_be_guessed_and_expires(lab):
    server = Server(lab, defines={"PSAP_NETWORKS": None, "KEY_GUARD": "0"},
                    params={"lrf_call_lifetime": 3})
    call = server.call()
    assert fetch(call.reference).position == NORTH
    assert fetch(f"{server.url}/key/{call.key}").kind == 403
    near = call.reference[:-1] + "01"[call.reference.endswith("0")]
    replies = [fetch(url) for url in (near, call.reference[:-1],
                                      f"{server.url}/location/")]
    wait_until(lambda: fetch(call.reference).status == 404,
               "the reference to expire")
    for reply in *replies, fetch(call.reference), fetch(near, "<a"):
        reply.headers.pop("Sia")  # the client's own address and port
        assert reply == Reply(404, replies[0].headers, b"")


def test_a_callers_document_names_nobody(server):
    assert b"secret" not in fetch(server.call(located(NAMED)).reference).body


def test_a_hidden_identity_stays_hidden(server):
    call = server.call(located(NAMED), IDENTITY, "Privacy: id")
    for url in call.reference, f"{server.url}/key/{call.key}":
        reply = fetch(url)
        assert (reply.position, reply.texts("contact")) == (NORTH, [])
        assert b"secret" not in reply.body.lower()


def test_a_hidden_location_leaves_the_callback_number(lab):
    server = Server(lab, params={"suppress_location": 1})
    call = server.call(BOTH, IDENTITY, NORTH_CELL.header(), "Privacy: id")
    for accept, kind in (HELD, "locationUnknown"), (PIDF, "presence"):
        reply = fetch(f"{server.url}/key/{call.key}", Accept=accept)
        assert (reply.kind, reply.texts("contact")) == (kind, [NUMBER])
        assert not reply.texts("geopriv")


@pytest.mark.parametrize("document", [
    NAMED.replace("Northtown", "Nörth & Co").encode("latin-1"),
    NAMED.replace("Northtown", "Nörth & Co").encode("utf-16"),
    NAMED.replace("Northtown", "Nörth & Co").partition("<gp:usage")[0],
], ids=["Latin-1", "UTF-16", "cut short"])
def test_a_damaged_document_is_served_whole(server, document):
    reply = fetch(server.call(located(document)).reference)
    assert (reply.position, reply.texts("A3")) == (NORTH, ["Nörth & Co"])


def test_a_caller_known_by_cell(server):
    reply = fetch(server.call(SDP, NORTH_CELL.header()).reference)
    assert (reply.position, reply.texts("method")) == (NORTH, ["Cell"])
    assert float(reply.texts("radius")[0]) > 1000


def test_each_fetch_is_audited_without_its_token(server, secure, authority):
    for each, trust, more in (server, None, {}), (secure, authority.file, {
            "caller": NUMBER, "lat": NORTH[0], "lon": NORTH[1], "radius": 0}):
        before = each.lrf.count("lrf_fetches")
        call = each.call(HERE, IDENTITY)
        call_id = each.ecscf.sent("INVITE")[-1].call_id
        fetch(call.reference, trust=trust)
        fetch(f"{each.url}/key/{call.key}", trust=trust)
        common = {"result": "served", "status": 200, "client": LISTED,
                  "method": "GET", "call_id": call_id, **more}
        assert each.line(call_id=call_id, by="reference") == {
            **common, "by": "reference", "callback_given": False}
        assert each.line(call_id=call_id, by="key") == {
            **common, "by": "key", "key": call.key, "psap": "psap0",
            "callback_given": True}
        assert each.lrf.count("lrf_fetches") >= before + 2
        assert call.reference[-16:] not in each.lrf.log


def test_refusals_do_not_drown_the_log(lab):
    server, stranger = Server(lab), lab.address().host
    for _ in range(300):
        assert fetch(f"{server.url}/location/0", source=stranger).kind == 404
    fetch(f"{server.url}/key/+15555550199")
    server.line(result="unknownKey")
    assert len(server.lines()) < 200
    wait_until(lambda: sum(line.get("refusals", 1) for line in server.lines())
               == 301, "the count of the rest", 3 * TIMEOUT)
    assert server.lrf.count("lrf_fetches_refused") == 301


@pytest.mark.parametrize("options", [
    [], ["--http1.0"],
    ["-H", "Expect: 100-continue", "--expect100-timeout", "60"],
], ids=" ".join)
def test_curl(call, options):
    reply = curl(call.reference, "-H", f"Content-Type: {HELD}", "--data",
                 of_type("geodetic"), *options)
    assert (reply.position, reply.texts("A3")) == (NORTH, [])


def test_each_socket_serves_only_its_own(shared_lab, server, call, metrics):
    path = call.reference.removeprefix(server.url)
    assert b"lrf_fetches" in fetch(f"http://{metrics}/metrics").body
    assert fetch(f"{server.url}/metrics").kind == 404
    for other in metrics, server.lrf.address:
        assert fetch(f"http://{other}{path}").kind == 404
        assert fetch(f"http://{other}/key/{call.key}").kind == 404


@pytest.mark.parametrize("method", ["INVITE", "OPTIONS", "CANCEL"])
def test_sip_is_not_taken_there(server, method):
    with connect(server.at) as client:
        client.sendall(
            f"{method} sip:{server.at} SIP/2.0\r\nMax-Forwards: 0\r\n"
            f"Via: SIP/2.0/TCP {LISTED};branch=z9hG4bK{method}\r\n"
            "From: <sip:a@example.com>;tag=1\r\nTo: <sip:b@example.com>\r\n"
            f"Call-ID: 1\r\nCSeq: 1 {method}\r\nContent-Length: 0\r\n\r\n"
            "GET / HTTP/1.1\r\nHost: lrf.example\r\n\r\n".encode())
        assert client.recv(4096).startswith(b"HTTP/1.1 404")


def test_no_sip_leaves_from_there(lab):
    at, psap = lab.address(), lab.socket(transport="tcp")
    ecscf = lab.ecscf(None, psap, tcp=True, defines={
        "WITH_LRF": True, "WITH_ECSCF": True,
        "LOCATION_LISTEN": Bare(f"tcp:{at}")})
    lab.socket(to=ecscf).send("INVITE", HERE, uri=SOS)
    invite = psap.wait_for("INVITE")
    assert str(at) not in " ".join(invite.values("Via")
                                   + invite.values("Record-Route"))


def test_it_is_no_tcp_socket_for_a_large_request(lab, world, monkeypatch):
    command = Kamailio._command  # TCP on, but with no SIP socket for it
    monkeypatch.setattr(Kamailio, "_command", lambda *arguments: [
        word for word in command(*arguments) if word != "-T"])
    at = lab.address()
    ecscf = world.ecscf(defines={
        "WITH_LRF": True, "WITH_ECSCF": True,
        "LOCATION_LISTEN": Bare(f"tcp:{at}")})
    with world["north"].address.bind(socket.SOCK_STREAM) as over_tcp:
        over_tcp.listen()
        invite = world.delivered(lab.call(ecscf, SOS, BOTH))
        assert len(invite.raw) > 1300 and not readable([over_tcp])


def readable(clients):
    return len(select.select(clients, [], [], 0)[0])


def test_idle_clients_give_way(server, call):
    with contextlib.ExitStack() as stack:
        idle = [stack.enter_context(connect(server.at)) for _ in range(100)]
        for client, rest in zip(idle[-3:], (
                b"Content-Len", b"Content-Length: 9\r\n\r\n<",
                b"Transfer-Encoding: chunked\r\n\r\n9\r\n<")):
            client.sendall(b"POST /held HTTP/1.1\r\n" + rest)
        wait_until(lambda: readable(idle) >= 36, "the oldest to go", 4)
        assert server.call().key
        assert fetch(call.reference).position == NORTH
        wait_until(lambda: readable(idle) == 100, "the rest", 3 * TIMEOUT)


def test_stuck_workers_hold_up_no_call(shared_lab, server):
    workers = [each["PID"] for each in server.lrf.rpc("core.psx")
               if f"tcp:{server.at}" in each["DSC"]]
    assert workers
    ecscf = shared_lab.socket(transport="tcp", to=server.lrf)
    with contextlib.ExitStack() as stack:
        for pid in workers:
            os.kill(pid, signal.SIGSTOP)
            stack.callback(os.kill, pid, signal.SIGCONT)
        for _ in range(8):
            stack.enter_context(connect(server.at)).sendall(b"GET /")
        assert server.send(sender=ecscf).status == 300


@pytest.fixture(params=["http", "https"])
def either(request):
    return request.getfixturevalue(
        "secure" if request.param == "https" else "server")


def test_kamailios_lost_module_is_served(lab, either, authority):
    client = lab.kamailio(
        LOST_CLIENT, environment={"no_proxy": "*"}, modparams={"http_client": {
            "cacert": authority.file, "verify_peer": 1,
            "httpcon": f"lrf=>{either.url}/held"}})
    call, peer = either.call(HERE, IDENTITY), lab.socket(to=client)
    for header, contacts in ((f"X-Url: {call.reference}", []),
                             (f"X-Key: tel:{call.key}", [NUMBER])):
        request = peer.send("MESSAGE", header, uri=client.uri)
        answer = peer.wait_for(200, call_id=request.call_id)
        reply = Reply(200, {}, answer.body)
        assert answer.header("X-Result") == ("200" if contacts else "202")
        assert (reply.position, reply.texts("contact")) == (NORTH, contacts)


def test_our_ecscf_routes_on_the_reference(lab, world, either, authority):
    ecscf = world.ecscf(
        defines={"HELD_HOSTS": either.url},
        params={"lookup_timeout": 5000, "lookup_ca_file": authority.file})
    caller = lab.call(ecscf, SOS, SOUTH_CELL.header(),
                      *lookups.by_reference(either.call().reference))
    assert world.reached(caller) == "north"


def test_a_bad_network_stops_the_start(lab):
    with pytest.raises(StartupError, match="psap_networks"):
        Server(lab, defines={"PSAP_NETWORKS": "192.0.2.0/33"})
