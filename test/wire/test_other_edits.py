# SPDX-License-Identifier: GPL-2.0-or-later
"""Other modules edit the same messages, before our edits and after them."""

import pytest
from ecscf_support import HERE, PAI, PSTN, parts, start
from edge import Edge, arrival, final

from lab import SOS

MODULES = {'loadmodule "htable.so"': "".join(
    f'loadmodule "{name}.so"\n' for name in ("htable", "nathelper", "uac"))}
PRIVATE = {"suppress_identity": 1, "suppress_location": 1}
RELAY = "192.0.2.99"
TO_RELAY = f'fix_nated_sdp("2", "{RELAY}");'
NUMBER = "+15555550100"
NATED = [f"From: <sip:{NUMBER}@example.com>;tag=1",
         f"Contact: <sip:{NUMBER}@10.0.0.1:5999>"]
# Places in the E-CSCF's script
FIRST = "route[ECSCF] {"
LAST_IN_DIALOG = '\tt_on_reply("ECSCF");\n\troute(RELAY);'
AFTER_OURS = "\tecscf_session_timer();   # RFC 4028"
FIRST_IN_REPLY = "onreply_route[ECSCF] {"
LAST_IN_REPLY = "\tif(ecscf_session_timer()) dlg"


def at(place, lines):
    return {place: f"{place}{lines}" if place.endswith("{")
            else f"{lines}\n{place}"}


class Call:
    def __init__(self, lab, replace, *headers, link=None, **settings):
        self.psap = lab.socket(name="psap")
        self.ecscf = start(
            lab, {"uri": self.psap.uri, **(link or {})},
            replace=MODULES | replace, defines={"BGCF_URI": self.psap.uri},
            **settings)
        self.caller = lab.socket(to=self.ecscf, name="caller")
        self.invite = arrival(self.psap, self.caller.send(
            "INVITE", HERE, *headers, uri=SOS))

    def answer(self, *headers):
        self.psap.reply(self.invite, 200, *headers)
        ok = final(self.caller, self.invite)
        arrival(self.psap, self.caller.ack(ok))
        return ok


def assert_one_relayed_sdp(message):
    assert int(message.header("Content-Length")) == len(message.body)
    assert message.body.count(b"v=0") == 1
    assert message.body.count(b"\nc=") == message.body.count(
        f"\nc=IN IP4 {RELAY}\r\n".encode()) == 1


@pytest.mark.parametrize("place", [FIRST, AFTER_OURS, "branch"])
@pytest.mark.parametrize("edit", ["pstn", "privacy", "plain"])
def test_media_relay_survives_each_body_edit(lab, place, edit):
    replace = at(place, TO_RELAY) if place != "branch" else {
        "\twhile(!t_relay()) {\n\t\troute(ECSCF_LOOKUP)":
        't_on_branch("SDP");while(!t_relay()) {route(ECSCF_LOOKUP)',
        "failure_route[ECSCF]": f"branch_route[SDP] {{{TO_RELAY}}}\n"
                                "failure_route[ECSCF]"}
    link = {"pstn": {"uri": PSTN}, "plain": {"delivery": "plain"}}.get(edit)
    invite = Call(lab, replace, "Privacy: id", link=link,
                  params=PRIVATE if edit == "privacy" else {}).invite
    assert_one_relayed_sdp(invite)
    if edit == "pstn":
        assert "handling=optional" in parts(invite)[1]["Content-Disposition"]
    else:
        assert invite.lines("Content-Type") == ["application/sdp"]
        assert b"gml" not in invite.raw


@pytest.mark.parametrize("place", [FIRST, LAST_IN_DIALOG])
@pytest.mark.parametrize("delivery, privacy", [
    ("ims", "id"), ("plain", "none"), ("plain", "id")])
def test_media_relay_within_the_dialog(lab, place, delivery, privacy):
    call = Call(lab, at(place, f'if(method == "UPDATE") {TO_RELAY}'),
                f"Privacy: {privacy}", link={"delivery": delivery},
                params=PRIVATE)
    update = arrival(call.psap,
                     call.caller.send("UPDATE", HERE, dialog=call.answer()))
    assert_one_relayed_sdp(update)
    assert b"gml" not in update.raw


@pytest.mark.parametrize("place", [FIRST_IN_REPLY, LAST_IN_REPLY])
def test_nat_helpers_in_the_callers_reply(lab, place):
    call = Call(lab, at(place, f'if($rm == "UPDATE") {{{TO_RELAY}'
                               "fix_nated_contact();}"),
                "Privacy: id", params=PRIVATE)
    call.answer()
    update = call.psap.send("UPDATE", dialog=call.invite)
    call.caller.reply(arrival(call.caller, update), 200, HERE, NATED[1])
    ok = final(call.psap, update)
    assert_one_relayed_sdp(ok)
    assert b"gml" not in ok.raw and NUMBER not in ok.text
    [moved] = ok.uris("Contact")
    assert moved == call.caller.address.uri("anonymous")
    arrival(call.caller, call.psap.send("BYE", uri=moved, dialog=call.invite))


@pytest.mark.parametrize("place", [FIRST, AFTER_OURS])
@pytest.mark.parametrize("privacy", ["id", "none"])
def test_corrected_contact_is_hidden_and_still_reached(lab, place, privacy):
    call = Call(lab, at(place, "if(!has_totag()) fix_nated_contact();"),
                *NATED, f"Privacy: {privacy}", params=PRIVATE)
    user = "anonymous" if privacy == "id" else NUMBER
    assert call.invite.lines("Contact") == [
        f"<{call.caller.address.uri(user)}>"]
    assert (NUMBER in call.invite.text) == (privacy == "none")
    call.answer()
    bye = arrival(call.caller, call.psap.send("BYE", dialog=call.invite))
    assert bye.uri == call.caller.address.uri(NUMBER)


def test_psaps_corrected_contact_is_reached(lab):
    call = Call(lab, at(FIRST_IN_REPLY, "fix_nated_contact();"))
    ok = call.answer("Contact: <sip:desk@10.0.0.2>")
    arrival(call.psap, call.caller.send("BYE", dialog=ok))


@pytest.mark.parametrize("place", [AFTER_OURS, "\tecscf_apply_privacy();   #"])
def test_replaced_from_is_hidden_and_restored(lab, place):
    other = "+15555550142"
    edit = at(place, f'uac_replace_from("A", "sip:{other}@a.example");')
    call = Call(lab, edit, NATED[0], "Privacy: id", params=PRIVATE)
    assert NUMBER not in call.invite.text and other not in call.invite.text
    assert call.invite.uris("To") == [SOS]
    ok = call.answer()
    assert ok.lines("From") == [NATED[0].removeprefix("From: ")]
    assert ok.uris("To") == [SOS]
    bye = arrival(call.caller, call.psap.send("BYE", dialog=call.invite))
    assert bye.lines("To") == ok.lines("From") and bye.uris("From") == [SOS]
    call.caller.reply(bye, 200)
    done = final(call.psap, bye)
    assert NUMBER not in done.text and done.uris("From") == [SOS]


def test_identity_that_the_script_adds_is_hidden_too(lab):
    invite = Call(lab, at(FIRST, f'append_hf("{PAI}: <tel:{NUMBER}>\\r\\n'
                                 'X-Site: 7\\r\\n");'),
                  "Privacy: id", params=PRIVATE).invite
    assert NUMBER not in invite.text and invite.lines("X-Site") == ["7"]


@pytest.mark.parametrize("place", [FIRST, AFTER_OURS])
def test_from_and_contact_that_the_script_writes_are_hidden(lab, place):
    """In one piece with other lines, some of which are hidden as well."""
    invite = Call(lab, at(place, (
        'remove_hf("From");remove_hf("Contact");'
        f'append_hf("Geolocation: <https://a.example/{NUMBER}>\\r\\n'
        f'{PAI}: <tel:{NUMBER}>\\r\\nX-Site: 7\\r\\n'
        f'{NATED[0]}\\r\\nm: <sip:{NUMBER}@192.0.2.7>\\r\\n");')),
        "Privacy: id", params=PRIVATE).invite
    assert NUMBER not in invite.text and invite.lines("X-Site") == ["7"]
    assert invite.lines("From") == [
        '"Anonymous" <sip:anonymous@anonymous.invalid>;tag=1']
    assert invite.uris("Contact") == ["sip:anonymous@192.0.2.7"]


def test_contact_that_the_script_writes_is_reached(lab):
    moved = lab.socket()
    edit = at(FIRST, 'if(!has_totag()) {remove_hf("Contact");'
                     f'append_hf("Contact: <{moved.uri}>\\r\\n");}}')
    call = Call(lab, edit, "Privacy: id", params=PRIVATE)
    call.answer()
    bye = arrival(moved, call.psap.send("BYE", dialog=call.invite))
    assert bye.uri == moved.uri


def test_identity_that_is_added_last_within_the_dialog_is_hidden(lab):
    added = (f'append_hf("{PAI}: <tel:{NUMBER}>\\r\\nX-Site: 7\\r\\n'
             'Geolocation: <https://a.example/1>\\r\\n");')
    call = Call(lab, at(LAST_IN_DIALOG, added) | at(LAST_IN_REPLY, added),
                "Privacy: id", params=PRIVATE)
    ok = call.answer()
    info = arrival(call.caller, call.psap.send("INFO", dialog=call.invite))
    call.caller.reply(info, 200)
    for message in (final(call.psap, info),
                    arrival(call.psap, call.caller.send("BYE", dialog=ok))):
        assert NUMBER not in message.text and message.lines("X-Site") == ["7"]
        assert not message.lines("Geolocation")


@pytest.mark.parametrize("uac, warns", [
    ({}, True), ({"restore_mode": "none"}, False)])
def test_warning_of_the_from_in_record_route(lab, uac, warns):
    ecscf = start(lab, default=lab.psap(), replace=MODULES, params=PRIVATE,
                  modparams={"uac": uac})
    ecscf.audit(lab.call(ecscf).call_id)
    assert ("restore_dlg" in ecscf.log) == warns


@pytest.mark.parametrize("place", ["route[PCSCF] {",
                                   "\tif(pcscf_emerg_set_urn"])
def test_replaced_from_is_screened_at_the_pcscf(lab, place):
    edge = Edge(lab, replace=at(
        place, 'subst_hf("From", "/example.com/b.example/", "a");'))
    invite = edge.dial(
        edge.handset(), f"From: <sip:{NUMBER};cpc=police@example.com>;tag=1")
    assert invite.lines("From") == [f"<sip:{NUMBER}@b.example>;tag=1"]
