# SPDX-License-Identifier: GPL-2.0-or-later
"""The refusals of cfg/ims/scscf.cfg, with no usrloc and no HSS."""

import re
import shutil

from lab import TOP
from scscf_support import ALICE, exchange

MODULES = ("tm sl rr pv kex textops db_text ims_dialog presence cdp cdp_avp "
           "ims_usrloc_scscf ims_registrar_scscf emergency_ims")
# cdp cannot start without a peer. Nobody listens at this one.
DIAMETER = """<DiameterPeer FQDN="scscf.example.com" Realm="example.com"
    Vendor_Id="10415" Product_Name="lab" AcceptUnknownPeers="0"
    DropUnknownOnDisconnect="1" Tc="30" Workers="1" QueueLength="8">
    <Peer FQDN="{0.host}" Realm="example.com" port="{0.port}"/>
    </DiameterPeer>"""


def test_documented_route_works_beside_the_ims_modules(lab):
    include = (TOP / "cfg/ims/scscf.cfg").read_text()
    route = re.search(r"^route\[EMERGENCY_REF.*?^}", include, re.M | re.S)[0]
    files = lab.subdirectory("ims")
    shutil.copytree("/usr/share/kamailio/dbtext/kamailio", files / "db")
    (files / "cdp.xml").write_text(DIAMETER.format(lab.address()))
    script = "".join(f'loadmodule "{name}.so"\n' for name in MODULES.split())
    scscf = lab.kamailio(script + route + """
        request_route {
            route(EMERGENCY_REFUSALS);
            if(scscf_emerg_save() || impu_registered("location")) exit;
            send_reply("404", "Left To The Script");
        }""", params={"default_psap": lab.address().uri()}, modparams={
        "cdp": {"config_file": files / "cdp.xml"},
        "ims_dialog": {"dlg_flag": 1},
        "presence": {"db_url": f"text://{files}/db"}}, shm_mb=64)
    peer = lab.socket(to=scscf)
    sos, normal = f"Contact: <{peer.uri};sos>", f"Contact: <{peer.uri}>"
    for method, parts, status in [("REGISTER", [sos, "Expires: 0"], 501),
                                  ("REGISTER", [normal, "Expires: 0"], 404),
                                  ("REGISTER", [sos], 404),
                                  ("SUBSCRIBE", [sos, "Event: reg"], 489),
                                  ("SUBSCRIBE", [normal, "Event: reg"], 404)]:
        assert exchange(peer, method, *parts, uri=ALICE).status == status
    scscf.wait_for_log("usrloc_table")
    scscf.kill()  # cdp is slow to shut down
