# SPDX-License-Identifier: GPL-2.0-or-later
"""Callback number, cpc and oli: 24.229 5.11.2 steps 11 and 12."""

import re

import pytest

from ecscf_support import (IDENTITY, IMEI, MEID, NUMBER, PAI, PPI, device,
                           embedding, start)
from lab import SOS, flows

CALLBACK = {"callback_uri": "tel:911{digits}"}
MARKED = {"mark_cpc": 1, "oli": "62"}
UUID = "urn:uuid:00000000-0000-1000-8000-000a95a0e128"


def identities(lab, ecscf, psap, instance, *headers):
    address = lab.address()
    caller = lab.call(ecscf, SOS, device(address, instance), *headers,
                      at=address)
    return psap.wait_for("INVITE", call_id=caller.call_id).values(PAI)


@pytest.fixture(scope="module")
def asserted(shared_lab):
    psap = shared_lab.psap()
    ecscf = start(shared_lab, default=psap, params=CALLBACK | MARKED)
    return lambda *args: identities(shared_lab, ecscf, psap, *args)


@pytest.mark.parametrize("instance, headers, number", [
    (IMEI, [], "9116025763"),
    (MEID, [], f"911{0x02A7E3:07d}"),
    (IMEI, [f"{PAI}: "], "9116025763"),
    (UUID, [f"{PPI}: <{IMEI}>"], "9116025763"),
])
def test_e5_non_dialable_callback_number(asserted, instance, headers, number):
    assert asserted(instance, *headers) == [
        f"<tel:{number};cpc=emergency;oli=62>"]


@pytest.mark.parametrize("instance", [UUID, IMEI.replace("025763", "0257")])
def test_handset_without_an_imei_gets_a_number_that_lasts(asserted, instance):
    [number] = asserted(instance)
    assert re.match(r"<?tel:911\d{7}\b", number)
    assert asserted(instance) == [number] != asserted(instance + "1")


def test_cpc_and_oli_go_on_every_telephone_number(asserted):
    assert asserted(
        IMEI,
        f'{PAI}: "A, B" <{NUMBER};cpc=payphone;oli=27>, <sip:a@b.example>',
        f"{PAI}: <sip:+15555550100@ims.example.com;user=phone>") == [
        f'"A, B" <{NUMBER};cpc=emergency;oli=62>', "<sip:a@b.example>",
        "<sip:+15555550100;cpc=emergency;oli=62@ims.example.com;user=phone>"]


def test_both_are_off_by_default(lab):
    psap = lab.psap()
    ecscf = start(lab, default=psap)
    assert identities(lab, ecscf, psap, IMEI) == []
    assert identities(lab, ecscf, psap, IMEI, IDENTITY) == [f"<{NUMBER}>"]


def test_reference_number_is_not_replaced(lab):
    first, second = lab.psap(flows.reject(503)), lab.psap()
    lrf = lab.psap(flows.redirect(
        embedding(first.uri, {PAI: "<tel:+15555550177>"})))
    ecscf = start(lab, default=second, defines={"LRF_URI": lrf.uri},
                  params=CALLBACK | {"mark_cpc": 1})
    assert identities(lab, ecscf, second, IMEI) == [
        "<tel:9116025763;cpc=emergency>"]
    assert lrf.wait_for("INVITE").values(PAI) == ["<tel:9116025763>"]
    assert first.wait_for("INVITE").values(PAI) == [
        "<tel:+15555550177;cpc=emergency>"]
