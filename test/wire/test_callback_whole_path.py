# SPDX-License-Identifier: GPL-2.0-or-later
"""Registration, emergency call and callback through all three roles."""

from lab import NORTH_CELL, SOS, wait_until
from scscf_support import (ALICE, ALICE_TEL, DOMAIN, PAI, Core, arrival,
                           conclude, connect, exchange, wait_until_joined,
                           windows)


def test_psap_calls_back_the_number_that_it_was_given(lab):
    edge, home, emergency = (lab.address() for _ in range(3))
    core = Core(lab, {"TRUSTED_HOPS": f"{edge.host}/32", "CALLBACK_WINDOW": 60,
                      "DMQ_PEER": emergency.uri()}, at=home)
    ecscf = lab.ecscf(None, core.default, at=emergency, defines={
        "CALLBACK_WINDOW": 60, "DMQ_PEER": home.uri()})
    handset = core.handset
    handset.to = lab.kamailio(name="pcscf", at=edge, defines={
        "WITH_PCSCF": True, "CHECK_UE": True, "SCSCF_URI": core.scscf.uri,
        "ECSCF_URI": ecscf.uri, "DEFAULT_PSAP": core.default.uri})
    wait_until_joined(core.scscf, ecscf)
    first = (f'Authorization: Digest username="alice", realm="{DOMAIN}", '
             f'nonce="", uri="sip:{DOMAIN}", response=""')
    assert core.try_register(first, via=handset).status == 401
    assert core.register("Path:", via=handset).status == 200

    answer, invite = connect(handset, core.default,
                             handset.send("INVITE", uri=SOS))
    assert invite.uris(PAI) == [ALICE, ALICE_TEL]
    handset.to.wait_for_log("5.1.6.8: preferred-identity,access-info$")
    bye = handset.send("BYE", dialog=answer)
    core.default.reply(arrival(core.default, bye), 200)
    assert conclude(handset, bye).status == 200
    wait_until(lambda: windows(core.scscf) == [ALICE, ALICE_TEL], "the window")

    assert core.register("Path:", f"Contact: {core.sos_contact}",
                         via=handset).status == 200
    _, callback = connect(core.gateway, handset, core.call_back(ALICE_TEL))
    assert callback.uri == f"{handset.uri};sos"
    assert callback.values("Priority") == ["psap-callback"]
    assert exchange(handset, "REFER", f"Refer-To: <{ALICE}>",
                    dialog=callback).start_line.endswith("Emergency Call")


def test_every_role_in_one_instance(lab, world):
    own = lab.address()
    core = Core(lab, {"WITH_PCSCF": True, "WITH_ECSCF": True,
                      "ECSCF_URI": None, "SCSCF_URI": own.uri(),
                      "DATA_DIR": world.tables,
                      "TRUSTED_HOPS": f"{own.host}/32"}, at=own)
    handset = core.handset
    handset.to = core.scscf
    assert core.register("Path:", via=handset).status == 200
    handset.send("INVITE", NORTH_CELL.header(), uri="tel:112")
    answer = handset.wait_for(200, "INVITE")
    handset.ack(answer)
    bye = exchange(handset, "BYE", dialog=answer)
    assert world["north"].wait_for("INVITE").uris(PAI) == [ALICE, ALICE_TEL]
    assert world["north"].wait_for("ACK")
    assert (bye.status, bye.uris(PAI)) == (200, ["tel:112"])
