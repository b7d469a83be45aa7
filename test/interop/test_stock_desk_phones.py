# SPDX-License-Identifier: GPL-2.0-or-later
"""A phone that sends no location, through Debian's script and rtpengine."""

from isolation import isolated
from media import assert_audio, rtpengine
from stock_support import Site, arrival, final, hang_up, pick_up

from lab import NORTH


def dial(site, caller, number):
    at = site.server.address
    return caller.send("INVITE", f"From: <{at.uri('alice')}>;tag=1",
                       caller.stream.sdp, uri=at.uri(number))


@isolated
def test_its_network_places_it(lab):
    with rtpengine(lab):
        site = Site(lab, {"ADD_LOCATION": True})
        caller = site.caller()
        site.tables.add("callers.csv", {"caller": caller.address.host,
                                        "lat": NORTH[0], "lon": NORTH[1]})
        site.tables.add("numbers.csv",
                        {"number": "933", "service": "urn:service:test.sos"})
        site.server.rpc("emergency_ims.reload")

        told = final(caller, dial(site, caller, "933"))
        assert told.text.startswith("SIP/2.0 486 Test call for north\r\n")
        caller.ack(told)

        invite = arrival(site.north, dial(site, caller, "112"))
        assert len(site.north.received("INVITE")) == 1
        assert invite.body.count(b"v=0") == 1 and b"11.5000000" in invite.body
        answer = pick_up(site.north, invite, caller)
        assert_audio(caller.stream, answer, site.north.stream, invite)
        hang_up(caller, answer, site.north)
