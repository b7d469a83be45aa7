# SPDX-License-Identifier: GPL-2.0-or-later
"""Debian's script with every feature on, two PSAPs and a caller behind NAT."""

import shutil

from media import Stream

from lab import (FINAL, GEOLOCATION, NORTH, TOP, Address, multipart, pidf,
                 pidf_part, rectangle)
from lab.http_server import Authority
from lab.stock import stock_script

FEATURES = ("WITH_AUTH", "WITH_NAT", "WITH_RTPENGINE", "WITH_TLS",
            "WITH_ANTIFLOOD")
PRIVATE = "192.168.7.2"  # has no route in the namespace
FIRST_MODULE = 'loadmodule "jsonrpcs.so"'
# So that a busy machine causes no failover.
PATIENT = {"silence_timeout": 60000, "ring_timeout": 60000,
           "default_within": 0}


def start(lab, defines, replace=(), **settings):
    """The server gets the further attributes `tls` and `authority`."""
    subscribers = lab.subdirectory("db") / "subscribers"
    shutil.copytree(TOP / "examples" / "subscribers", subscribers)
    authority, tls = Authority(lab.subdirectory("ca")), lab.address()
    certificate, key = authority.issue(tls.host)
    config = authority.directory / "tls.cfg"
    config.write_text("".join(
        f"[{side}:default]\nmethod = TLSv1.2+\ncertificate = {certificate}\n"
        f"private_key = {key}\n" for side in ("server", "client")))
    defines = {**dict.fromkeys(FEATURES, True),
               "DBURL": f"text://{subscribers}", **defines}
    if defines["WITH_TLS"]:
        settings |= {"arguments": ["-l", f"tls:{tls}"],
                     "modparams": {"tls": {"config": config}}}
    server = lab.kamailio(
        stock_script(), defines=defines, tcp=True, replace={
            FIRST_MODULE: f'loadmodule "db_text.so"\n{FIRST_MODULE}',
            **dict(replace)}, **{"shm_mb": 64, **settings})
    server.tls, server.authority = tls, authority
    return server


class Site:
    """`north` serves the caller's position, and `default` the rest."""

    def __init__(self, lab, defines=(), columns=(), **settings):
        self.lab = lab
        self.north = lab.socket(name="north")
        self.default = lab.socket(name="default")
        self.tables = lab.tables()
        self.tables.add("psaps.csv", {"id": "north", "uri": self.north.uri,
                                      **dict(columns)})
        self.tables.add("areas.geojson",
                        rectangle(11, 20, 12, 21, psap="north"))
        self.server = start(lab, {
            "DATA_DIR": self.tables, "DEFAULT_PSAP": self.default.uri,
            **dict(defines)}, **{"params": PATIENT, **settings})

    def caller(self, transport="udp"):
        caller = self.lab.socket(to=self.server, name="caller",
                                 transport=transport)
        caller.uri = Address(PRIVATE, 5060).uri("alice", transport)
        caller.stream = Stream(caller.address.host, Address(PRIVATE, 4000))
        return caller

    def dial(self, caller, *parts, number="112", headers=()):
        """As a user of this server, whom it challenges for any other call."""
        body = multipart(caller.stream.sdp, pidf_part(pidf.point(*NORTH)),
                         headers=[GEOLOCATION, *headers])
        return caller.send(
            "INVITE", f"From: <{self.server.address.uri('alice')}>;tag=1",
            body, *parts, uri=self.server.address.uri(number))


def arrival(peer, request):
    return peer.wait_for(request.method, call_id=request.call_id)


def final(peer, request):
    return peer.wait_for(FINAL, request.method, call_id=request.call_id)


def pick_up(psap, invite, caller):
    """Returns the 200 as the caller got it, once the PSAP has the ACK."""
    psap.stream = Stream(psap.address.host)
    psap.reply(invite, 200, psap.stream.sdp)
    answer = final(caller, invite)
    assert answer.status == 200
    arrival(psap, caller.ack(answer))
    return answer


def hang_up(sender, dialog, receiver):
    bye = sender.send("BYE", dialog=dialog)
    receiver.reply(arrival(receiver, bye), 200)
    assert final(sender, bye).status == 200
