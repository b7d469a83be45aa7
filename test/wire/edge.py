# SPDX-License-Identifier: GPL-2.0-or-later
"""A P-CSCF between handsets and a core that the test plays step by step."""

from xml.etree import ElementTree

from lab import FINAL, SOS, Address

DOMAIN = "ims.example.com"
ICSI = '+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.emergency"'
PAI, PPI = "P-Asserted-Identity", "P-Preferred-Identity"


def identities(user):
    """The sip and the tel URI of one of the users."""
    number = {"alice": "0100", "bob": "0101", "carol": "0102"}[user]
    return [f"sip:{user}@{DOMAIN}", f"tel:+1555555{number}"]


ALICE, BOB = identities("alice"), identities("bob")


def alternative_service(response):
    """The elements of a 3GPP XML body (24.229 7.6), in order."""
    assert response.header("Content-Type") == "application/3gpp-ims+xml"
    root = ElementTree.fromstring(response.body)
    assert (root.tag, root.attrib) == ("ims-3gpp", {"version": "1"})
    return [(e.tag, e.text) for e in root.find("alternative-service")]


def assert_380(response, identity, urn=SOS):
    assert response.status == 380
    assert response.uris(PAI) == [identity]
    assert response.uris("Contact") == [urn]
    kind, reason, action = alternative_service(response)
    assert kind == ("type", "emergency")
    assert reason[0] == "reason" and reason[1]
    assert action == ("action", "emergency-registration")


def final(peer, request):
    return peer.wait_for(FINAL, request.method, call_id=request.call_id)


def arrival(peer, request):
    return peer.wait_for(request.method, call_id=request.call_id)


class Edge:
    """`ecscfs` and `scscf` are sockets; `pcscf` is the example script."""

    def __init__(self, lab, ecscfs=1, numbers=(), defines=None, **settings):
        self.lab = lab
        self.ecscfs = [lab.socket(name=f"ecscf{i}") for i in range(ecscfs)]
        self.ecscf = self.ecscfs[0] if ecscfs else None
        self.scscf = lab.socket(name="scscf")
        tables = lab.tables()
        if numbers:
            tables.add("numbers.csv", *numbers)
        self.pcscf = lab.kamailio(name="pcscf", defines={
            "WITH_PCSCF": True, "DATA_DIR": tables,
            "ECSCF_URI": ",".join(e.uri for e in self.ecscfs) or None,
            "SCSCF_URI": self.scscf.uri, **(defines or {})}, **settings)
        self.scscf.to = self.pcscf

    def handset(self, **options):
        return self.lab.socket(name="ue", **{"to": self.pcscf, **options})

    def beside(self, ue):
        """Another handset at the same address, as behind one NAT."""
        return self.handset(at=Address(ue.address.host, ue.address.port + 999))

    def ask(self, ue, *parts, user="alice", contact=None):
        """Send a REGISTER; returns it as the S-CSCF got it."""
        uri = identities(user)[0]
        return arrival(self.scscf, ue.send(
            "REGISTER", f"From: <{uri}>;tag=1", f"To: <{uri}>",
            f"Contact: {contact or f'<{ue.uri}>'}", *parts,
            uri=f"sip:{DOMAIN}"))

    def register(self, ue, *parts, user="alice", sos=False, contact=None,
                 expires=600, associated=None, granted=None):
        """Register, with `parts` in the 200. Returns the Path URI."""
        contact = contact or f"<{ue.uri}{';sos' if sos else ''}>"
        request = self.ask(ue, user=user, contact=contact)
        if associated is None:
            associated = identities(user)
        if granted is None:
            granted = f"{contact};expires={expires}"
        self.scscf.reply(
            request, 200, f"Path: {request.header('Path')}",
            f"Contact: {granted}".strip(),
            *(f"P-Associated-URI: <{uri}>" for uri in associated), *parts)
        assert final(ue, request).status == 200
        return request.uris("Path")[0]

    def registered(self, *parts, **options):
        """A new handset, registered; its `path` is set."""
        ue = self.handset()
        ue.path = self.register(ue, *parts, **options)
        return ue

    def dial(self, ue, *parts, uri=SOS, method="INVITE"):
        """The request as the first E-CSCF got it; it stays unanswered."""
        request = arrival(self.ecscf, ue.send(method, *parts, uri=uri))
        self.ecscf.reply(request, 100)
        return request

    def connect(self, ue, *parts, uri=SOS):
        """An answered call: the INVITE at the E-CSCF, the 200 at the UE."""
        invite = self.dial(ue, *parts, uri=uri)
        self.ecscf.reply(invite, 200)
        ok = final(ue, invite)
        arrival(self.ecscf, ue.ack(ok))
        return invite, ok

    def settle(self, ue):
        """Returns once the P-CSCF's one worker has dealt with all before."""
        ping = ue.send("OPTIONS", uri=self.pcscf.uri)
        assert final(ue, ping).status == 200
