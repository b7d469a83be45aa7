# SPDX-License-Identifier: GPL-2.0-or-later
"""baresip as the handset and as the PSAP, with a tone in each direction."""

import re
import shutil

import pytest
from isolation import isolated
from scscf_support import BOB, BOB_TEL, DOMAIN
from softphone import HANDSET_TONE, PSAP_TONE, account, softphone, talk

from lab import TOP


def start_roles(lab, desk, transport):
    """Emergency calls go P-CSCF, S-CSCF, E-CSCF; callbacks S-CSCF, P-CSCF."""
    edge, home = lab.address(), lab.address()
    subscribers = lab.subdirectory("db") / "subscribers"
    shutil.copytree(TOP / "examples" / "subscribers", subscribers)
    tcp = transport == "tcp"  # or a large INVITE would go by TCP in any case
    nowhere = lab.address().uri()
    # On loopback a connection comes from 127.0.0.1, unless it is told not to.
    source = "127.0.0.1" if tcp else desk.host
    # A busy machine must not cause a failover.
    patient = {"silence_timeout": 20000, "default_within": 0,
               "pcscf_silence_timeout": 20000, "pcscf_ring_timeout": 20000,
               "as_ring_timeout": 20000}
    ecscf = lab.ecscf(None, desk.uri("desk", transport), tcp=tcp,
                      defines={"DEFAULT_DELIVERY": "plain"}, params=patient)
    scscf = lab.kamailio(
        name="scscf", at=home, tcp=tcp, params=patient, defines={
            "WITH_SCSCF": True, "DEFAULT_PSAP": nowhere,
            "ECSCF_URI": ecscf.address.uri("", transport),
            "SUBSCRIBERS_DB": f"text://{subscribers}",
            "TRUSTED_HOPS": f"{edge.host}/32", "CALLBACK_UNMARKED": True,
            "CALLBACK_SOURCES": source,
            "CALLBACK_PSAPS": f"sip:desk@{desk.host}"})
    pcscf = lab.kamailio(
        name="pcscf", at=edge, tcp=tcp, params=patient,
        append=f"tcp_source_ipv4={edge.host}", defines={
            "WITH_PCSCF": True, "DEFAULT_PSAP": nowhere,
            "SCSCF_URI": home.uri("", transport),
            "ECSCF_URI": home.uri("", transport)})
    return pcscf, scscf, ecscf


@pytest.mark.parametrize("transport", ["udp", "tcp"])
@isolated
def test_call_and_callback_through_every_role(lab, transport):
    desk = lab.address()
    pcscf, scscf, ecscf = start_roles(lab, desk, transport)
    bob = account(BOB, pcscf.address, transport,
                  ";auth_pass=example-bob;regint=600")
    with (softphone(lab, "psap", PSAP_TONE, desk, account(
            f"sip:desk@{desk.host}", scscf.address, transport)) as psap,
          softphone(lab, "handset", HANDSET_TONE, lab.address(),
                    bob) as handset):
        handset.wait_for_trace(r"200 OK .*\[1 binding\]")
        talk(handset, "112", psap, ended_by=psap)
        for role in pcscf, scscf, ecscf:
            psap.wait_for_trace(
                f"^Via: SIP/2.0/{transport.upper()} {role.address};")
        psap.wait_for_trace(f"^P-Asserted-Identity: .*{re.escape(BOB_TEL)}")

        # Bob bars incoming calls, so only a true callback gets through.
        talk(psap, f"sip:+15555550102@{DOMAIN}", handset, ended_by=handset)
        handset.wait_for_trace("^Priority: psap-callback")
