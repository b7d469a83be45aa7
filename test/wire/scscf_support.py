# SPDX-License-Identifier: GPL-2.0-or-later
"""An S-CSCF on the sample subscribers, with a socket for each neighbour."""

import hashlib
import re
import shutil

from lab import FINAL, TOP, wait_until

DOMAIN = "ims.example.com"
ALICE, BOB, CAROL = (f"sip:{name}@{DOMAIN}"
                     for name in ("alice", "bob", "carol"))
ALICE_TEL, BOB_TEL = "tel:+15555550101", "tel:+15555550102"
PSAP = "sip:desk@psap.example.org"
CALLBACK = "Priority: psap-callback"
ICSI = "urn:urn-7:3gpp-service.ims.icsi.emergency"
INSTANCE = '+sip.instance="<urn:gsma:imei:90420156-025763-0>"'
PAI = "P-Asserted-Identity"


def md5(*fields):
    return hashlib.md5(":".join(fields).encode()).hexdigest()


def authorization(challenge, user, password):
    realm, nonce = (re.search(f'{name}="([^"]*)"',
                              challenge.header("WWW-Authenticate"))[1]
                    for name in ("realm", "nonce"))
    response = md5(md5(user, realm, password), nonce, "00000001", "c", "auth",
                   md5("REGISTER", f"sip:{DOMAIN}"))
    return (f'Authorization: Digest username="{user}", realm="{realm}", '
            f'nonce="{nonce}", uri="sip:{DOMAIN}", qop=auth, nc=00000001, '
            f'cnonce="c", response="{response}"')


def exchange(peer, method, *parts, **where):
    """Send a request; return its final response, acknowledged if need be."""
    return conclude(peer, peer.send(method, *parts, **where))


def conclude(peer, request):
    response = peer.wait_for(FINAL, request.method, call_id=request.call_id)
    if request.method == "INVITE":
        peer.ack(response)
    return response


def counter(server, name):
    return server.rpc("cnt.get", "emergency_ims", name)


def windows(server):
    return sorted(entry["name"].removeprefix("callback:")
                  for slot in server.rpc("htable.dump", "emergency_ims")
                  for entry in slot["slot"]
                  if entry["name"].startswith("callback:"))


def wait_until_joined(*servers):
    def knows_both(server):
        nodes = server.rpc("dmq.list_nodes")
        return [entry["status"] for entry in nodes] == ["active", "active"]

    wait_until(lambda: all(map(knows_both, servers)), "the cluster")


class Core:
    """The P-CSCFs are trusted hops, and `gateway` may bring callbacks.

    Handsets register through `pcscf`, and for emergencies `sos_pcscf`.
    """

    def __init__(self, lab, defines=(), **settings):
        self.lab = lab
        for name in ("pcscf", "sos_pcscf", "gateway", "stranger", "ecscf",
                     "default", "handset"):
            setattr(self, name, lab.socket(name=name))
        self.subscribers = lab.subdirectory("db") / "subscribers"
        shutil.copytree(TOP / "examples" / "subscribers", self.subscribers)
        self.contact = f"<{self.handset.uri}>"
        self.sos_contact = f"<{self.handset.uri};sos>"
        self.defines = {
            "WITH_SCSCF": True, "ECSCF_URI": self.ecscf.uri,
            "DEFAULT_PSAP": self.default.uri,
            "SUBSCRIBERS_DB": f"text://{self.subscribers}",
            "TRUSTED_HOPS": ",".join(f"{peer.address.host}/32" for peer in
                                     (self.pcscf, self.sos_pcscf)),
            "CALLBACK_SOURCES": self.gateway.address.host,
            "CALLBACK_PSAPS": PSAP, **dict(defines)}
        self.use(self.start(**settings))

    def start(self, **settings):
        return self.lab.kamailio(name="scscf", defines=self.defines,
                                 **settings)

    def use(self, scscf):
        self.scscf = scscf
        for peer in self.pcscf, self.sos_pcscf, self.gateway, self.stranger:
            peer.to = scscf

    @staticmethod
    def path(pcscf):
        return f"<{pcscf.uri};lr>"

    def try_register(self, *parts, user="alice", via=None):
        via = via or self.pcscf
        return exchange(via, "REGISTER", f"From: <sip:{user}@{DOMAIN}>;tag=1",
                        f"To: <sip:{user}@{DOMAIN}>", *parts,
                        uri=f"sip:{DOMAIN}")

    def register(self, *parts, user="alice", via=None, login=None,
                 password=None):
        via = via or self.pcscf
        for default in f"Contact: {self.contact}", f"Path: {self.path(via)}":
            name = default.partition(" ")[0]
            if not any(part.startswith(name) for part in parts):
                parts += (default,)
        challenge = self.try_register(*parts, user=user, via=via)
        assert challenge.status == 401
        credentials = authorization(challenge, login or user,
                                    password or f"example-{user}")
        return self.try_register(*parts, credentials, user=user, via=via)

    def register_sos(self, *parts, contact=None, **options):
        return self.register(f"Contact: {contact or self.sos_contact}", *parts,
                             via=self.sos_pcscf, **options)

    def bindings(self):
        """{address of record: [contact URI]}, from usrloc."""
        records = self.scscf.rpc("ul.dump")["Domains"][0]["Domain"]["AoRs"]
        found = {record["Info"]["AoR"]: [
            entry["Contact"]["Address"] for entry in record["Info"]["Contacts"]
            if isinstance(entry["Contact"]["Expires"], int)]
            for record in records}
        return {aor: contacts for aor, contacts in found.items() if contacts}

    def call_back(self, uri=ALICE, *parts, via=None, psap=PSAP):
        return (via or self.gateway).send("INVITE", CALLBACK,
                                          f"{PAI}: <{psap}>", *parts, uri=uri)

    def dial(self, uri="urn:service:sos", *parts, user=ALICE):
        """Alice's call, as her P-CSCF passes it on."""
        return self.pcscf.send("INVITE", f"{PAI}: <{user}>", *parts, uri=uri)


def arrival(peer, request):
    """The request as this peer received it; it is told not to repeat it."""
    received = peer.wait_for(request.method, call_id=request.call_id)
    peer.reply(received, 100)
    return received


def connect(caller, callee, request):
    """Answer a call. Returns each side's `dialog`, the caller's first."""
    invite = arrival(callee, request)
    callee.reply(invite, 200)
    answer = conclude(caller, request)
    callee.wait_for("ACK", call_id=request.call_id)
    return answer, invite
