# SPDX-License-Identifier: GPL-2.0-or-later
"""What an IPsec handset says to its first hop (RFC 3329) stops there."""

import pytest
from edge import DOMAIN, Edge, alternative_service, arrival, final

from lab import SOS

IPSEC = "ipsec-3gpp;alg=hmac-sha-1-96;spi-c=1;spi-s=2;port-c=5062;port-s=5064"
SEC_AGREE = ["Require: sec-agree", "Proxy-Require: sec-agree",
             f"Security-Client: {IPSEC}", f"Security-Verify: {IPSEC}"]


@pytest.fixture(scope="module")
def edge(shared_lab):
    return Edge(shared_lab)


def assert_stripped(request):
    for line in SEC_AGREE:
        assert request.lines(line.partition(":")[0]) == []


@pytest.mark.parametrize("method", ["INVITE", "MESSAGE"])
@pytest.mark.parametrize("sos", [None, False, True])
def test_emergency_request_loses_it(edge, sos, method):
    ue = edge.handset() if sos is None else edge.registered(sos=sos)
    assert_stripped(edge.dial(ue, *SEC_AGREE, uri="tel:112", method=method))


def test_other_option_tags_stay(edge):
    invite = edge.dial(edge.handset(), "Require: Sec-Agree ,precondition",
                       "Require: 100rel, mediasec", "Supported: sec-agree")
    assert invite.values("Require") == ["precondition", "100rel"]
    assert invite.values("Supported") == ["sec-agree"]


def test_its_dialog_loses_it(edge):
    ue = edge.handset()
    edge.ecscf.reply(invite := edge.dial(ue, *SEC_AGREE, uri=SOS), 200)
    ok = final(ue, invite)
    assert_stripped(arrival(edge.ecscf, ue.ack(ok, *SEC_AGREE)))
    for method in "UPDATE", "BYE":
        assert_stripped(arrival(edge.ecscf,
                                ue.send(method, *SEC_AGREE, dialog=ok)))


@pytest.mark.parametrize("lines", [
    SEC_AGREE, ["Require: path", "require: SEC-AGREE"], SEC_AGREE[1:2]])
def test_emergency_register_is_told_to_call_anyway(edge, lines):
    ue = edge.handset()
    response = final(ue, ue.send("REGISTER", f"Contact: <{ue.uri};sos>",
                                 *lines, uri=f"sip:{DOMAIN}"))
    assert response.status == 403
    assert ("action", "anonymous-emergencycall") in alternative_service(
        response)


@pytest.mark.parametrize("method", ["REGISTER", "MESSAGE"])
def test_ordinary_request_learns_that_there_is_no_ipsec(edge, method):
    ue = edge.registered()
    response = final(ue, ue.send(method, *SEC_AGREE, uri=f"sip:{DOMAIN}"))
    assert response.status == 420
    assert response.values("Unsupported") == ["sec-agree"]


def test_register_keeps_it_for_a_script_that_does_ipsec(lab):
    edge = Edge(lab, replace={"\troute(PCSCF_NO_IPSEC);\n": ""})
    ue = edge.handset()
    request = edge.ask(ue, *SEC_AGREE, contact=f"<{ue.uri};sos>")
    assert all(line in request.text for line in SEC_AGREE)
