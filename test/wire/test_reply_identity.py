# SPDX-License-Identifier: GPL-2.0-or-later
"""The identity in the PSAP's responses (24.229 5.11.2)."""

import pytest

from ecscf_support import LAST_REFUSAL
from lab import (EXAMPLE, FIRE, MINIMAL, SOS, Ack, Receive, Reply, Send, flows)

PAI, PPI = "P-Asserted-Identity", "P-Preferred-Identity"
OWN_IDENTITY = [f'{PAI}: "Desk, 4" <sip:desk4@psap.example.com>',
                f"{PPI}: <sip:desk4@psap.example.com>",
                f"{PAI.lower()}: <tel:+15555550199>"]
NUMBERS = f"""number,service
999,{SOS}
118,{FIRE}
18,{FIRE}
08,urn:service:sos.gas
"""

both_scripts = pytest.mark.parametrize("script", [EXAMPLE, MINIMAL],
                                       ids=["example", "minimal"])


def start(lab, flow, script=EXAMPLE, numbers=NUMBERS, **settings):
    tables = lab.tables()
    if numbers:
        tables.write("numbers.csv", numbers)
    return lab.ecscf(tables, lab.psap(flow), script, **settings)


def assert_identity(response, uri):
    assert response.values(PAI) == [f"<{uri}>"]
    assert not response.lines(PPI)


@pytest.fixture(scope="module")
def ecscf(shared_lab):
    return start(shared_lab, flows.answer(*OWN_IDENTITY))


@pytest.mark.parametrize("uri, number", [
    ("tel:112", "112"),
    ("tel:911", "911"),
    ("tel:18", "18"),
    ("tel:0-8;phone-context=+1555", "08"),
    ("sip:%3911@ims.example.com;user=phone", "911"),
    (SOS, "999"),
    (FIRE, "118"),
    ("urn:service:sos.gas", "08"),
    ("urn:service:sos.fire.forest", "118"),
    ("urn:service:sos.police", "999"),
])
def test_number_dialled_else_mapped(shared_lab, ecscf, uri, number):
    caller = shared_lab.call(ecscf, uri)
    assert_identity(caller.wait_for(180), f"tel:{number}")
    assert_identity(caller.final, f"tel:{number}")


def test_standalone_transaction(shared_lab, ecscf):
    caller = shared_lab.sipp(flows.request("MESSAGE", FIRE), to=ecscf)
    assert_identity(caller.final, "tel:118")


@both_scripts
@pytest.mark.parametrize("identity", [OWN_IDENTITY, []], ids=["own", "none"])
def test_every_1xx_and_2xx(lab, script, identity):
    statuses = [180, 181, 183, 200]
    flow = [Receive("INVITE"), [Reply(s, *identity) for s in statuses],
            Receive("ACK"), flows.until_bye()]
    caller = lab.call(start(lab, flow, script), "tel:118")
    for status in statuses:
        assert_identity(caller.wait_for(status, "INVITE"), "tel:118")


@both_scripts
def test_repeated_200(lab, script):
    psap = lab.socket(name="psap")
    ue = lab.socket(to=lab.ecscf(None, psap, script), name="ue")
    ue.send("INVITE", uri="tel:911")
    invite = psap.wait_for("INVITE")
    for copy in ("Subject: first", "Subject: second"):
        psap.reply(invite, 200, copy, *OWN_IDENTITY)
        assert_identity(ue.wait_for(200), "tel:911")


def test_responses_within_the_dialog(lab):
    ecscf = start(lab, [
        Receive("INVITE"), Reply(200), Receive("ACK"),
        Receive("INVITE"), Reply(200, *OWN_IDENTITY), Receive("ACK"),
        Receive("BYE"), Reply(200, *OWN_IDENTITY)])
    caller = lab.sipp([flows.connect(FIRE), Send("INVITE"), Receive(200),
                       Ack(), flows.hang_up()], to=ecscf).wait()
    assert len(caller.received(200)) == 3
    for response in caller.received(200):
        assert_identity(response, "tel:118")


def test_callers_responses_keep_their_identity(lab):
    caller_identity = "<tel:+15555550100>"
    psap = lab.psap([Receive("INVITE"), Reply(200), Receive("ACK"),
                     flows.hang_up()], calls=1)
    lab.sipp([flows.connect(), Receive("BYE"),
              Reply(200, f"{PAI}: {caller_identity}")],
             to=lab.ecscf(None, psap))
    assert psap.wait_for(200, "BYE").values(PAI) == [caller_identity]


@both_scripts
@pytest.mark.parametrize("status", [486, 603])
def test_other_responses_are_left_alone(lab, script, status):
    caller = lab.call(start(lab, flows.reject(status, *OWN_IDENTITY), script,
                            replace=LAST_REFUSAL if script == EXAMPLE else {}))
    assert caller.final.status == status
    assert "\r\n".join(OWN_IDENTITY) in caller.final.text
    assert len(caller.final.lines(PAI)) == 2


def test_without_numbers_it_is_112(lab):
    caller = lab.call(start(lab, flows.answer(), numbers=None), FIRE)
    assert_identity(caller.final, "tel:112")


def test_sip_uri_by_parameter(lab):
    ecscf = start(lab, flows.answer(*OWN_IDENTITY),
                  params={"pai_domain": "ims.example.com"})
    assert_identity(lab.call(ecscf, FIRE).final,
                    "sip:118@ims.example.com;user=phone")
