# SPDX-License-Identifier: GPL-2.0-or-later
"""`make demo-ims`: an emergency call and its callback through an IMS core.

Every line is read from a message that a far end received. Exits with 1 if
something goes astray.
"""

import signal
import sys

from .. import namespace, pidf
from ..content import located
from ..flows import SOS
from ..laboratory import Lab
from ..process import LabError
from ..world import NORTH
from . import stock
from .core import Core
from .handset import Handset
from .hss import ALICE

PAI = "P-Asserted-Identity"


def show(step: str, outcome: str, as_expected: bool) -> None:
    print(f"{step:<40}{outcome}", flush=True)
    if not as_expected:
        raise LabError(f"wrong: {step}")


def register(handset: Handset, step: str, sos: bool) -> None:
    final = handset.register(sos)
    identities = final.uris("P-Associated-URI")
    show(step, f"{final.status}, as {' and '.join(identities)}",
         identities == [ALICE.sip, ALICE.tel])


def call(core: Core, handset: Handset) -> list[str]:
    """The identities that the PSAP was given."""
    invite = handset.dial(SOS, located(pidf.point(*NORTH)))
    ok = handset.final(invite)
    handset.socket.ack(ok)
    psap = core.world.reached(invite)
    identities = core.world.delivered(invite).uris(PAI)
    show(f"{SOS} at {NORTH[0]}, {NORTH[1]}",
         f"{ok.status} from PSAP {psap}, which sees {', '.join(identities)}",
         ok.status == 200 and psap == "north" and ALICE.tel in identities)
    handset.final(handset.socket.send("BYE", dialog=ok))
    return identities


def call_back(core: Core, uri: str, sos: Handset, normal: Handset) -> None:
    invite = sos.rings(core.gateway.call_back(uri))
    sos.socket.reply(invite, 200)
    core.gateway.ack(core.gateway.wait_for(200, call_id=invite.call_id))
    normal.socket.assert_nothing("INVITE")
    priority = invite.header("Priority")
    show(f"Callback to {uri}",
         f"rings the emergency contact alone, as {priority}",
         priority == "psap-callback")


def perform(core: Core) -> None:
    print("Kamailio's own P-, I- and S-CSCF are running, with cfg/ims/.\n")
    normal, sos = Handset(core), Handset(core)
    register(normal, "AKA registration", sos=False)
    register(sos, "Emergency registration", sos=True)
    for identity in call(core, sos):
        call_back(core, identity, sos, normal)


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if not stock.is_installed():
            raise LabError(f"it needs Kamailio 5.6, and {stock.STOCK}")
        namespace.enter()
        with Lab() as lab:
            perform(Core(lab))
    except (LabError, namespace.NotAllowed) as error:
        print(f"demo-ims: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0


if __name__ == "__main__":
    sys.exit(main())
