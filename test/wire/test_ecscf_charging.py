# SPDX-License-Identifier: GPL-2.0-or-later
"""Charging headers: 24.229 5.11.2 steps 1B to 4, and in responses."""

import pytest

from ecscf_support import (ADDRESSES, CHARGING, HERE, LAST_REFUSAL, OWN_IOI,
                           PSTN, VECTOR, answered, start, vector)
from lab import SOS, Ack, Receive, Reply, Send, flows

ACCESS_INFO = 'pdngw=192.0.2.1;eps-info="eps-item=1;eps-sig=no,ecid=AB"'
FAR_END = (f"{VECTOR}: icid-value=icid1;orig-ioi={OWN_IOI};"
           "term-ioi=pstn.example")
ICSI = "urn:urn-7:3gpp-service.ims.icsi.emergency"


@pytest.fixture(params=["BGCF_URI", "IBCF_URI"])
def border(request, lab):
    """Starts an E-CSCF whose next hop is a BGCF or an IBCF with this flow."""
    def make(flow=None, **settings):
        hop = lab.psap(flow, name="border")
        psap = (PSTN if request.param == "BGCF_URI"
                else {"uri": "sip:psap@esinet.example", "via": "ibcf"})
        return hop, start(lab, psap, defines={request.param: hop.uri},
                          **settings)

    return make


def test_kept_with_a_type_2_orig_ioi(lab, border):
    hop, ecscf = border()
    lab.call(ecscf, SOS, HERE, f"{CHARGING[0]};term-ioi=x", CHARGING[1])
    invite = hop.wait_for("INVITE")
    assert vector(invite) == {"icid-value": "icid1", "orig-ioi": OWN_IOI}
    assert invite.lines(ADDRESSES) == ["ccf=cdf.example.com"]
    assert not invite.lines("P-Asserted-Service")


def test_icid_is_made_when_missing(lab, border):
    hop, ecscf = border(children=2)
    cases = [[], [], [f"{VECTOR}: orig-ioi=visited.example"],
             [f"{VECTOR}: icid-value="], [f'{VECTOR}: icid-value="open']]
    icids = set()
    for headers in cases:
        caller = lab.call(ecscf, SOS, HERE, *headers)
        sent = vector(hop.wait_for("INVITE"))
        assert sent["orig-ioi"] == OWN_IOI and len(sent["icid-value"]) > 8
        assert vector(caller.final)["icid-value"] == sent["icid-value"]
        icids.add(sent["icid-value"])
    assert len(icids) == len(cases)


def test_access_network_charging_info_is_retained(lab, border):
    hop, ecscf = border()
    lab.call(ecscf, SOS, HERE, f"{VECTOR}: icid-value=icid1;{ACCESS_INFO}")
    for method in ("INVITE", "BYE"):
        assert hop.wait_for(method).lines(VECTOR) == [
            f"icid-value=icid1;{ACCESS_INFO};orig-ioi={OWN_IOI}"]


def test_access_network_charging_info_of_an_early_update_is_stored(
        lab, border):
    hop, ecscf = border([Receive("INVITE"), Reply(183), Receive("UPDATE"),
                         Reply(200), Reply(200, to="INVITE"),
                         flows.until_bye()])
    lab.sipp([Send("INVITE", HERE, *CHARGING, uri=SOS), Receive(183),
              Send("UPDATE", f"{VECTOR}: icid-value=icid1;{ACCESS_INFO}"),
              Receive(200), Receive(200), Ack(),
              Send("INFO", f"{VECTOR}: icid-value=icid1"), Receive(200),
              flows.hang_up()], to=ecscf).wait()
    for method in ("UPDATE", "BYE"):
        assert ACCESS_INFO in hop.wait_for(method).header(VECTOR)


def test_asserted_service_by_parameter(lab, border):
    hop, ecscf = border(params={"asserted_service": ICSI})
    lab.call(ecscf, SOS, HERE, "P-Asserted-Service: urn:urn-7:other")
    assert hop.wait_for("INVITE").lines("P-Asserted-Service") == [ICSI]


def test_no_asserted_service_towards_a_psap(lab):
    psap = lab.psap()
    lab.call(start(lab, default=psap, params={"asserted_service": ICSI}))
    assert not psap.wait_for("INVITE").lines("P-Asserted-Service")


@pytest.mark.parametrize("flow, statuses", [
    (flows.answer(), [180, 200]), (flows.answer(FAR_END), [180, 200]),
    (flows.reject(603, FAR_END), [603]), (flows.reject(486), [486]),
], ids=["bare", "with-iois", "declined", "busy"])
def test_responses_get_saved_values_and_term_ioi(lab, flow, statuses):
    ecscf = start(lab, default=lab.psap(flow), replace=LAST_REFUSAL)
    caller = lab.call(ecscf, SOS, *CHARGING)
    for status in statuses:
        response = caller.wait_for(status, "INVITE")
        assert vector(response) == {
            "icid-value": "icid1", "orig-ioi": "visited.example",
            "term-ioi": OWN_IOI}
        assert response.lines(ADDRESSES) == ["ccf=cdf.example.com"]


def test_received_iois_are_stored_and_removed(lab, border):
    _, ecscf = border(flows.answer(FAR_END), replace={
        'if(ecscf_session_timer())':
        'xnotice("stored $emergency(term_ioi)\\n"); if(ecscf_session_timer())'
    })
    caller = lab.call(ecscf, SOS, HERE, f"{VECTOR}: icid-value=icid1")
    assert vector(caller.final) == {"icid-value": "icid1"}
    ecscf.wait_for_log("stored pstn.example")


def test_psap_sees_none_for_the_whole_dialog(lab):
    psap = lab.psap(answered(Receive("UPDATE"), Reply(200), flows.hang_up()),
                    calls=1)
    caller = lab.sipp([Send("INVITE", *CHARGING, uri=SOS), Receive(200),
                       Ack(*CHARGING), Send("UPDATE", *CHARGING),
                       Receive(200), Receive("BYE"), Reply(200, *CHARGING)],
                      to=start(lab, default=psap)).wait()
    assert len(psap.wait().received()) == 4
    for message in psap.received():
        assert not message.lines(VECTOR) and not message.lines(ADDRESSES)
    assert vector(caller.wait_for(200, "UPDATE"))["term-ioi"] == OWN_IOI
    bye = caller.wait_for("BYE")
    assert vector(bye) == {"icid-value": "icid1", "orig-ioi": OWN_IOI}
    assert bye.lines(ADDRESSES) == ["ccf=cdf.example.com"]


def test_request_from_the_far_network_gets_its_own_ioi_back(lab, border):
    hop, ecscf = border(answered(
        Send("BYE", f"{VECTOR}: icid-value=icid1;orig-ioi=pstn.example"),
        Receive(200)))
    lab.sipp([flows.connect(SOS, HERE, *CHARGING), flows.until_bye()],
             to=ecscf).wait()
    assert not hop.wait_for("ACK").lines(VECTOR)
    assert vector(hop.wait_for(200, "BYE")) == {
        "icid-value": "icid1", "orig-ioi": "pstn.example", "term-ioi": OWN_IOI}
