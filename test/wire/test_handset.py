# SPDX-License-Identifier: GPL-2.0-or-later
"""The commands of doc/handset.md, taken from the page and run by a shell."""

import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from lab import FINAL, SOS, TOP, Address, wait_until
from lab.process import Process
from lab.sipp import Sipp

PAGE = (TOP / "doc" / "handset.md").read_text("utf-8")
ADDRESSES, FUNCTIONS, SERVERS, *COMMANDS = re.findall(
    r"```sh\n(.*?)\n```", PAGE, re.S)
SCENARIOS = sorted((TOP / "examples" / "sipp").glob("*.xml"))
PAI = "P-Asserted-Identity"
ALICE = ["sip:alice@ims.example.com", "tel:+15555550101"]
ICSI = "urn:urn-7:3gpp-service.ims.icsi.emergency"


def command_for(scenario):
    command, = (text for text in COMMANDS if f"/{scenario}.xml " in text)
    return command


class Command(Sipp):
    """A SIPp that a shell script starts."""

    def run(self, script):
        (self.directory / "examples").symlink_to(TOP / "examples")
        recorded = ('sipp() { exec sipp "$@" -nostdin -trace_logs'
                    " -log_file notes.log -trace_err -error_file errors.log"
                    " -trace_msg -message_file messages.log; }")
        self._process = Process(["sh", "-c", f"{recorded}\n{script}"],
                                self.directory / "output.log")

    def failure(self):
        """What SIPp complained of, once it has reported a failed call."""
        wait_until(lambda: not self.process.running, f"{self.name} to end")
        assert self.process.status == 1
        return (self.directory / "errors.log").read_text("utf-8")


class Network:
    """The page's lab. Each keyword is more settings for that server."""

    def __init__(self, lab, **settings):
        self.lab = lab
        self.at = {name: lab.address() for name in
                   ("PCSCF", "SCSCF", "ECSCF", "PSAP", "HANDSET")}
        tables = shutil.copytree(TOP / "examples" / "tables",
                                 lab.directory / "tables")
        # Only the PSAP at the page's address is there to answer.
        listed = re.search(r"\bPSAP=(\S+)", ADDRESSES)[1]
        nobody, psaps = str(lab.address()), tables / "psaps.csv"
        psaps.write_text(re.sub(
            r"127\.0\.0\.1:\d+",
            lambda old: str(self.at["PSAP"]) if old[0] == listed else nobody,
            psaps.read_text("utf-8")))
        ours = {**self.at, "HANDSET_IP": self.at["HANDSET"].host,
                "TABLES": tables}
        self.preamble = "".join(
            f"{name}={ours[name]}\n"
            for name in re.findall(r"(\w+)=", ADDRESSES)) + FUNCTIONS
        self.pcscf, self.ecscf, self.scscf = (
            self._start(defines, f"sip:{nobody}", settings)
            for defines in self._documented_defines())
        self.psap = None

    def _documented_defines(self):
        script = ("kamailio() { printf '%s\\t' \"$@\"; echo; }\n"
                  f"{self.preamble}\n{SERVERS}")
        output = subprocess.run(["sh", "-c", script], cwd=TOP, check=True,
                                text=True, stdout=subprocess.PIPE).stdout
        return [re.findall(r"-A\t([^\t]+)", line)
                for line in output.splitlines()]

    def _start(self, defines, default_psap, settings):
        role = defines[0].removeprefix("WITH_")
        defines.remove(f"LISTEN={self.at[role]}")  # the lab gives it
        return self.lab.kamailio(
            name=role.lower(), at=self.at[role], tcp=True,
            arguments=[word for item in defines for word in ("-A", item)],
            defines={"DEFAULT_PSAP": default_psap},
            **settings.get(role.lower(), {}))

    def run(self, scenario, change=("", ""), more=""):
        """Start the page's command, with `change` as (old text, new)."""
        command = command_for(scenario)
        script = f"{self.preamble}\n{command} {more}"
        assert change[0] in script
        at = self.at["PSAP" if command.startswith("psap") else "HANDSET"]
        if port := re.search(r"-p (\d+)", command):
            at = Address(at.host, int(port[1]))
        peer = Command(self.lab.subdirectory(scenario), scenario, at, "udp")
        self.lab.adopt(peer)
        peer.run(script.replace(*change))
        return peer

    def listen(self, scenario, **options):
        peer = self.run(scenario, **options)
        peer.wait_until_listening()
        return peer

    def dial(self, scenario, **options):
        self.psap = self.psap or self.listen("psap")
        return self.run(scenario, **options)

    def call(self, scenario, **options):
        """The handset after its call, and the INVITE that the PSAP got."""
        handset = self.dial(scenario, **options).wait()
        call_id = handset.sent("INVITE")[-1].call_id
        self.psap.wait_for("ACK", call_id=call_id)
        self.psap.wait_for("BYE", call_id=call_id)
        assert handset.received(200, "INVITE")[0].uris(PAI) == ["tel:112"]
        return handset, self.psap.wait_for("INVITE", call_id=call_id)

    def ue_faults(self):
        return re.findall(r"breaks 24\.229 5\.1\.6\.8: (.*)", self.pcscf.log)


@pytest.fixture
def network(lab):
    return Network(lab)


def assert_conforms(network, handset, invite):
    sent = handset.sent("INVITE")[-1]
    assert invite.uri == SOS
    assert invite.body == sent.body
    pidf = re.search(rb"<\?xml.*</presence>", invite.body, re.S)[0]
    assert ElementTree.fromstring(pidf).findtext(
        ".//{http://www.opengis.net/gml}pos") == "46.74 -19.55"
    assert network.ecscf.audit(invite.call_id)["source"] == "geodetic"
    assert sent.values("P-Preferred-Service") == [ICSI]
    assert network.ue_faults() == []


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_scenario_is_well_formed_and_has_a_command(path):
    assert ElementTree.parse(path).getroot().get("name") == path.stem
    assert command_for(path.stem)


def test_no_registration(network):
    handset, invite = network.call("no-registration")
    assert_conforms(network, handset, invite)
    assert invite.uris("From") == ["sip:anonymous@anonymous.invalid"]
    assert "90420156-025763-0" in invite.header("P-Preferred-Identity")
    assert invite.uris(PAI) == []


@pytest.mark.parametrize("transport", ["u1", "t1"])
def test_emergency_registration(network, transport):
    handset, invite = network.call("emergency-registration",
                                   more=f"-t {transport}")
    assert_conforms(network, handset, invite)
    challenge, accepted = handset.received(FINAL, "REGISTER")
    assert (challenge.status, accepted.status) == (401, 200)
    assert accepted.uris("Contact")[0].endswith(";sos")
    assert "icsi.emergency" in accepted.header("Contact")
    assert accepted.call_id != invite.call_id
    assert invite.uris(PAI) == ALICE
    notes = network.psap.directory / "notes.log"
    assert notes.read_text("utf-8") == f"{SOS} from {ALICE[1]}\n"


def test_normal_registration(network):
    handset, invite = network.call("normal-registration")
    assert_conforms(network, handset, invite)
    accepted, = handset.received(200, "REGISTER")
    assert "sos" not in accepted.header("Contact")
    assert (handset.sent("INVITE")[0].uris("Route")[1:]
            == accepted.uris("Service-Route"))
    assert invite.uris(PAI) == ALICE


def test_undetected_number(network):
    handset, invite = network.call("undetected-number")
    assert handset.sent("INVITE")[0].uri.startswith("tel:112;")
    assert (invite.uri, invite.uris(PAI)) == (SOS, ALICE)
    audit = network.ecscf.audit(invite.call_id)
    assert (audit["source"], audit["psap"]) == ("ue-access", "northmoor")
    assert network.ue_faults() == ["request-uri"]


def test_location_update(network):
    handset, invite = network.call("location-update")
    assert invite.lines("Geolocation") == []
    update = network.psap.wait_for("UPDATE", call_id=invite.call_id)
    assert update.uris("Geolocation") == [
        "cid:" + update.header("Content-ID").strip("<>")]
    assert ElementTree.fromstring(update.body).findtext(
        ".//{http://www.opengis.net/gml}pos") == "46.74 -19.55"
    assert handset.received(200, "UPDATE")


def test_psap_takes_an_update_that_overtakes_the_ack(network):
    psap = network.listen("psap", more="-m 1")
    caller = network.lab.socket(to=psap)
    caller.send("INVITE", "From: <sip:a@example.com>;tag=1", uri=SOS)
    ok = caller.wait_for(200, "INVITE")
    update = caller.send("UPDATE", dialog=ok)
    caller.ack(ok)
    caller.send_raw(update.raw)
    caller.wait_for(200, "UPDATE")
    caller.send("BYE", dialog=ok)
    caller.wait_for(200, "BYE")
    psap.wait()


def test_380_and_retry(network):
    handset, invite = network.call("380-and-retry")
    assert_conforms(network, handset, invite)
    assert [(reply.method, reply.status) for reply in handset.received(FINAL)
            ] == [("REGISTER", 401), ("REGISTER", 200), ("INVITE", 380),
                  ("REGISTER", 401), ("REGISTER", 200), ("INVITE", 200),
                  ("BYE", 200)]
    normal, emergency = handset.received(200, "REGISTER")
    assert handset.received(380)[0].uris(PAI) == normal.uris("Path")
    assert emergency.uris("Contact")[0].endswith(";sos")
    assert network.psap.received("INVITE") == [invite]
    assert invite.uris(PAI) == ALICE


def test_retry_is_to_the_urn_that_the_380_offers(network):
    handset = network.dial("380-and-retry",
                           change=(f"dialled {SOS}", "dialled tel:110")).wait()
    assert [invite.uri for invite in handset.sent("INVITE")] == [
        "tel:110", f"{SOS}.police"]
    assert network.psap.wait_for("INVITE").uri == f"{SOS}.police"


def test_callback(network):
    _, invite = network.call("emergency-registration")
    handset = network.listen("callback")
    psap = network.run("psap-callback").wait()
    assert psap.request.uri == invite.uris(PAI)[1]
    callback = handset.wait().wait_for("INVITE")
    assert callback.uri.endswith(";sos")
    assert callback.values("Priority") == ["psap-callback"]
    assert callback.uris(PAI) == ["sip:desk@psap.example.org"]


def test_page_can_be_followed_from_top_to_bottom(network):
    order = [re.search(r"sipp/(\S+)\.xml", text)[1] for text in COMMANDS]
    assert sorted(order) == sorted(path.stem for path in SCENARIOS)
    psap = network.listen(order.pop(0))
    for scenario in order:
        if scenario == "callback":
            handset = network.listen(scenario)
            continue
        network.run(scenario).wait()
        if scenario == "psap-callback":
            handset.wait()
    assert len(psap.received("INVITE")) == 6


def test_handset_notices_a_callback_that_was_not_believed(network):
    network.call("normal-registration", change=("-p 5073", "-p 5072"))
    handset = network.listen("callback")
    network.run("psap-callback", change=("@psap.example.org", "@example.net"))
    assert "Priority" in handset.failure()


def test_wrong_password_fails(network):
    handset = network.dial("emergency-registration",
                           change=("example-alice", "wrong"))
    assert "401 Unauthorized" in handset.failure()


def test_psap_notices_a_number_that_was_left_as_dialled(network):
    psap = network.listen("psap", more="-m 1")
    network.lab.call(psap, "tel:112")
    assert "regexp '^INVITE (urn:service:sos" in psap.failure()


def test_handset_gives_up_on_a_silent_network(lab):
    network = Network(lab, pcscf=edit("route(CHECK);", "exit;"))
    assert "receive timeout" in network.dial("no-registration").failure()


def edit(old, new):
    return {"replace": {old: new}}


def forged_380(identity, kind, action):
    """A P-CSCF whose 380 says this."""
    return edit("pcscf_emerg_reply_380();", f"""
        revert_uri();
        append_to_reply("{PAI}: {identity}\\r\\n");
        set_reply_body("<ims-3gpp version='1'><alternative-service>"
            "<type>{kind}</type><reason/><action>{action}</action>"
            "</alternative-service></ims-3gpp>", "application/3gpp-ims+xml");
        send_reply("380", "Alternative Service");""")


def forged_380_on_path(kind, action):
    settings = forged_380("$sht(emergency_ims=>path)", kind, action)
    settings["replace"]["onreply_route[PCSCF_REGISTER] {"] = (
        "onreply_route[PCSCF_REGISTER] {"
        ' if($rs == 200) $sht(emergency_ims=>path) = $hdr(Path);')
    return settings


def test_retry_after_a_380_without_contact(lab):
    network = Network(lab, pcscf=forged_380_on_path(
        "emergency", "emergency-registration"))
    handset, invite = network.call(
        "380-and-retry", change=(f"dialled {SOS}", "dialled tel:110"))
    assert not handset.received(380)[0].header("Contact")
    assert invite.uri == SOS


FAULTS = {
    "psap's own identity": (
        "no-registration", {"ecscf": edit("rewrite_emergency_pai();", "")},
        "desk@psap.example.org"),
    "another number": (
        "undetected-number", {"ecscf": edit(
            "rewrite_emergency_pai();",
            f'remove_hf("{PAI}"); append_hf("{PAI}: <tel:911>\\r\\n");')},
        'answered:"911"'),
    "charging header": (
        "normal-registration", {"pcscf": edit(
            "onreply_route[PCSCF_TO_UE] {",
            "onreply_route[PCSCF_TO_UE] { return;")},
        "with regexp 'P-Charging-"),
    "no number": (
        "normal-registration", {"scscf": edit('", <tel:"', '", <sip:"')},
        "with regexp 'P-Associated-URI"),
    "sos with a Service-Route": (
        "emergency-registration", {"scscf": edit(
            "scscf_emerg_save();", 'append_to_reply("Service-Route: '
            '<$Rut;lr>\\r\\n"); scscf_emerg_save();')},
        "with regexp 'Service-Route"),
    "380 from a stranger": (
        "380-and-retry", {"pcscf": forged_380(
            "<sip:example.net>", "emergency", "emergency-registration")},
        'sender:"sip:example.net"'),
    "380 of another type": (
        "380-and-retry", {"pcscf": forged_380_on_path(
            "restoration", "emergency-registration")},
        "with regexp '<type>"),
    "380 with another action": (
        "380-and-retry", {"pcscf": forged_380_on_path(
            "emergency", "initial-registration")},
        "with regexp '<action>"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_scenario_fails_on_a_faulty_network(lab, fault):
    scenario, settings, complaint = FAULTS[fault]
    assert complaint in Network(lab, **settings).dial(scenario).failure()
