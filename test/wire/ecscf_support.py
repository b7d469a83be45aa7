# SPDX-License-Identifier: GPL-2.0-or-later
"""What the E-CSCF's tests share."""

import contextlib
import email
import os
import signal
from pathlib import Path
from urllib.parse import quote

from lab import (NORTH, NORTH_CELL, Bare, Peer, Receive, Reply, flows, located,
                 pidf, rectangle, wait_until)

PAI, PPI = "P-Asserted-Identity", "P-Preferred-Identity"
VECTOR, ADDRESSES = "P-Charging-Vector", "P-Charging-Function-Addresses"
OWN_IOI = "ims.example.net"  # the example's
TYPE_3_IOI = f'"Type 3{OWN_IOI}"'

NUMBER = "tel:+15555550100"
IDENTITY = f"{PAI}: <{NUMBER}>"
CHARGING = [f"{VECTOR}: icid-value=icid1;orig-ioi=visited.example",
            f"{ADDRESSES}: ccf=cdf.example.com"]
POSITION = pidf.point(*NORTH)
HERE = located(POSITION)
PSTN = "tel:+15555550911"
IMEI = "urn:gsma:imei:90420156-025763-0"
MEID = "urn:3gpp2:meid:A04B0D56-02A7E3"

# Only for tests in which whoever answers is tried last, and so is not timed.
HASTY = {"silence_timeout": 200, "ring_timeout": 200, "lrf_timeout": 200}
# tm's timers end each attempt, as they do by default.
SERIAL = {"keep_passed_over": 0, "answer_timeout": 0, "tcp_timeout": 0,
          "give_up_timeout": 0}
# The caller gets the last PSAP's response, in place of the example's 480.
LAST_REFUSAL = {"route(ECSCF_RELAY);\n\tif($rc == -5) route(UNAVAILABLE);":
                "route(ECSCF_RELAY);"}


def start(lab, *chain, default=None, **settings):
    """An E-CSCF that sends HERE to psap0, then psap1 and so on.

    Each link is a peer, a URI or the columns of its row in psaps.csv.
    """
    tables = lab.tables()
    for index, link in enumerate(chain):
        row = {"id": f"psap{index}",
               "fallback": f"psap{index + 1}" if chain[index + 1:] else ""}
        if not isinstance(link, dict):
            link = {"uri": link.uri if isinstance(link, Peer) else link}
        tables.add("psaps.csv", row | link)
    if chain:
        tables.add("areas.geojson", rectangle(11, 20, 12, 21, psap="psap0"))
        tables.add("cells.csv", NORTH_CELL.row(psap="psap0"))
    return lab.ecscf(tables, default or lab.address().uri("nobody"),
                     **settings)


def route_to(*hops):
    return "Route: " + ", ".join(f"<{uri}>" for uri in loose(*hops))


def loose(*hops):
    """The Route URIs of these peers, servers or URIs."""
    return [f"{getattr(hop, 'uri', hop)};lr" for hop in hops]


def device(address, instance=IMEI):
    """The Contact of a handset at this address."""
    return f'Contact: <{address.uri("ue")}>;+sip.instance="<{instance}>"'


def embedding(uri, headers):
    """A Contact value as an LRF writes it."""
    fields = (f"{name}={quote(value, safe='')}"
              for name, value in headers.items())
    return f"<{uri}?{'&'.join(fields)}>"


def answered(*then):
    """A callee's flow that answers, and then goes on with these steps."""
    return [Receive("INVITE"), Reply(180), Reply(200), Receive("ACK"),
            *(then or flows.until_bye())]


def vector(message):
    """The parameters of the message's one P-Charging-Vector."""
    [line] = message.lines(VECTOR)
    pairs = [item.partition("=")[::2] for item in line.split(";")]
    assert pairs[0][0] == "icid-value" and len(dict(pairs)) == len(pairs)
    return dict(pairs)


def parts(message):
    """The parts of a multipart body, as Python's MIME parser finds them."""
    assert int(message.header("Content-Length")) == len(message.body)
    [content_type] = message.lines("Content-Type")
    whole = email.message_from_bytes(
        f"Content-Type: {content_type}\r\n\r\n".encode() + message.body)
    assert whole.is_multipart() and not whole.defects
    return whole.get_payload()


def attempts(ecscf, caller):
    """(target, status) of each attempt, from the audit line."""
    return [(attempt["to"], attempt["status"])
            for attempt in ecscf.audit(caller.call_id)["attempts"]]


def records(ecscf, prefix=""):
    """The keys in the module's hash table."""
    return [item["name"]
            for slot in ecscf.rpc("htable.dump", "emergency_ims") or []
            for item in slot["slot"] if item["name"].startswith(prefix)]


def wait_until_forgotten(ecscf):
    wait_until(lambda: not records(ecscf), "the dialog's record to go")


@contextlib.contextmanager
def workers_paused(ecscf, name="udp receiver"):
    """Stop those processes while they are idle, and so hold no lock."""
    def state(pid):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0]

    workers = [process["PID"] for process in ecscf.rpc("core.psx")
               if name in process["DSC"]]
    assert workers
    try:
        for pid in workers:
            wait_until(lambda: state(pid) == "S", "an idle worker")
            os.kill(pid, signal.SIGSTOP)
        yield
    finally:
        for pid in workers:
            os.kill(pid, signal.SIGCONT)


def release(ecscf):
    """End the oldest session by RPC, once the E-CSCF has seen its ACK."""
    def confirmed():
        return [d for d in ecscf.rpc("dlg.list") if d["state"] == 4]

    dialog = min(wait_until(confirmed, "a confirmed dialog"),
                 key=lambda d: d["init_ts"])
    # dialog sends no second BYE once it has the answer to the first.
    with workers_paused(ecscf):
        ecscf.rpc("dlg.terminate_dlg", dialog["call-id"],
                  dialog["caller"]["tag"], dialog["callee"]["tag"])


def wait_until_resolved(server, *hosts):
    """Until each of these names has an address."""
    def all_known():
        known = [entry["name"] for entry in server.rpc("emergency_ims.names")
                 if entry["addresses"]]
        return all(any(host in name for name in known) for host in hosts)

    wait_until(all_known, f"the addresses of {hosts}")


def wait_until_idle(server):
    wait_until(lambda: server.rpc("tm.stats")["current"] == 0,
               "every transaction to end")


def tls_defines(lab, authority):
    """For a server that trusts this authority alone."""
    at = lab.address()
    certificate, key = authority.issue(at.host)
    config = lab.subdirectory("tls") / "tls.cfg"
    config.write_text(
        f"[server:default]\nmethod = TLSv1.2+\ncertificate = {certificate}\n"
        f"private_key = {key}\n[client:default]\nmethod = TLSv1.2+\n"
        f"verify_certificate = yes\nca_list = {authority.file}\n"
        f"certificate = {certificate}\nprivate_key = {key}\n")
    return {"TLS_LISTEN": Bare(f"tls:{at}"), "TLS_CONFIG": config}
