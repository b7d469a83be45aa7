# SPDX-License-Identifier: GPL-2.0-or-later
"""Two registrations from one port, for which ims_usrloc_pcscf has one contact.

The test is the registrar. It sends no challenge, so the kernel is given no
security association and the protected ports carry plain UDP.
"""

import time

import pytest
from edge import ALICE, BOB, PAI, arrival, final
from isolation import isolated
from stock_edge import CLIENT_PORT, SERVER_PORT, StockEdge

from lab import wait_until
from lab.ims import stock

pytestmark = pytest.mark.skipif(not stock.is_installed(),
                                reason="needs the IMS scripts of Kamailio 5.6")

NORMAL, SOS = False, True
BRIEF = 2  # seconds
AT_ONCE = {"ims_usrloc_pcscf": {"timer_interval": 1, "expires_grace": 0},
           "ims_registrar_pcscf": {"pending_reg_expires": BRIEF}}


def agreement(name, client_port, server_port):
    return (f"{name}: ipsec-3gpp;alg=hmac-md5-96;ealg=null;spi-c=1111;"
            f"spi-s=2222;port-c={client_port};port-s={server_port}")


class Phone:
    def __init__(self, edge, protected=False):
        self.edge, self.socket = edge, edge.handset()
        port = self.socket.address.port
        self.security = [
            agreement("Security-Client", port, port),
            agreement("Security-Verify", CLIENT_PORT, SERVER_PORT)] * protected

    def ask(self, sos, expires):
        return self.edge.ask(
            self.socket, *self.security,
            contact=f"<{self.socket.uri}{';sos' * sos}>;expires={expires}")

    def register(self, sos, expires=600, others=()):
        """The 200 also lists `others`, the user's other contacts."""
        request, scscf = self.ask(sos, expires), self.edge.scscf
        self.path, self.contact = request.header("Path"), request.uris(
            "Contact")[0]
        scscf.reply(
            request, 200, f"Path: {self.path}",
            "Contact: " + ", ".join([request.header("Contact"), *others]),
            f"P-Associated-URI: <{ALICE[0]}>, <{ALICE[1]}>",
            *[f"Service-Route: <{scscf.uri};lr>"] * (not sos))
        assert final(self.socket, request).status == 200
        return self

    def is_refused(self, sos):
        request = self.ask(sos, 600)
        self.edge.scscf.reply(request, 403)
        assert final(self.socket, request).status == 403

    def _ordinary_call(self):
        return self.socket.send(
            "INVITE", f"Route: <{self.edge.scscf.uri};lr>", uri=BOB[0])

    def assert_can_call(self):
        invite = arrival(self.edge.scscf, self._ordinary_call())
        assert invite.uris(PAI) == ALICE[:1]

    def assert_cannot_call(self):
        assert final(self.socket, self._ordinary_call()).status == 403

    def assert_known_in_emergency(self):
        assert self.edge.dial(self.socket).uris(PAI) == ALICE

    def is_called_on_its_association(self):
        invite = arrival(self.socket, self.edge.scscf.send(
            "INVITE", f"Route: {self.path}", uri=self.contact))
        self.socket.reply(invite, 100)
        return f":{CLIENT_PORT};" in invite.header("Via")


def outlast_brief_contacts(edge):
    """Returns once a contact that was made now, for BRIEF, is gone."""
    witness = Phone(edge, protected=True).register(NORMAL, BRIEF)
    time.sleep(BRIEF)
    wait_until(lambda: not witness.is_called_on_its_association(),
               "the contact to expire")


@isolated
def test_port_of_five_digits(lab):
    """The other contact leaves digits just behind pcscf_save()'s copy of it.
    """
    edge = StockEdge(lab, ipsec=True)
    phone = Phone(edge)
    assert phone.socket.address.port > 9999
    phone.register(NORMAL, others=[f"<{lab.address().uri()}>;expires=600"])
    phone.assert_can_call()


@pytest.mark.parametrize("protected", [False, True], ids=["plain", "ipsec"])
@isolated
def test_normal_registration_outlives_the_emergency_one(lab, protected):
    edge, phones = StockEdge(lab, ipsec=True, modparams=AT_ONCE), []
    for order in [(NORMAL, SOS), (SOS, NORMAL), (SOS, NORMAL, NORMAL, SOS)]:
        phones.append(Phone(edge, protected))
        for sos in order:
            phones[-1].register(sos, BRIEF if sos else 600)
    outlast_brief_contacts(edge)
    for phone in phones:
        phone.assert_can_call()
        assert phone.is_called_on_its_association() == protected


@pytest.mark.parametrize("protected", [False, True], ids=["plain", "ipsec"])
@isolated
def test_emergency_registration_outlives_the_normal_one(lab, protected):
    edge = StockEdge(lab, ipsec=True)
    for order in [(NORMAL, SOS), (SOS, NORMAL)]:
        phone = Phone(edge, protected).register(order[0]).register(order[1])
        phone.register(NORMAL, expires=0)
        phone.assert_cannot_call()
        phone.assert_known_in_emergency()
        assert phone.is_called_on_its_association() == protected
        phone.register(NORMAL).assert_can_call()


@pytest.mark.parametrize("protected", [False, True], ids=["plain", "ipsec"])
@isolated
def test_refusal_of_one_leaves_the_other(lab, protected):
    edge = StockEdge(lab, ipsec=True)
    phone = Phone(edge, protected).register(NORMAL)
    phone.is_refused(SOS)
    phone.assert_can_call()
    phone = Phone(edge, protected).register(SOS)
    phone.is_refused(NORMAL)
    phone.assert_cannot_call()
    phone.assert_known_in_emergency()
    assert phone.is_called_on_its_association() == protected


@isolated
def test_emergency_registration_alone_keeps_its_association(lab):
    edge = StockEdge(lab, ipsec=True, modparams=AT_ONCE)
    phone = Phone(edge, protected=True).register(SOS)
    outlast_brief_contacts(edge)
    assert phone.is_called_on_its_association()


@isolated
def test_expired_emergency_registration_is_no_normal_one(lab):
    """ims_usrloc_pcscf keeps a contact for an hour after it has expired."""
    edge = StockEdge(lab, ipsec=True)
    phones = [Phone(edge, protected).register(SOS, BRIEF)
              for protected in (False, True)]
    phones.append(Phone(edge, protected=True).register(NORMAL)
                  .register(SOS, BRIEF).register(NORMAL, expires=0))
    time.sleep(BRIEF + 1)
    for phone in phones:
        phone.assert_cannot_call()
        phone.register(NORMAL).assert_can_call()
