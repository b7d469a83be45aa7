# SPDX-License-Identifier: GPL-2.0-or-later
"""An E-CSCF in Python; kamailio.cfg beside it loads it.

Results are numbers, and in Python a negative number is true: compare with 0.
"""

import KSR  # type: ignore  # it exists only inside Kamailio

emergency = KSR.emergency_ims
WAITING = -9  # for a name; on_failure() goes on with the call
OVER = -4  # cancelled, or a test call that has had its answer


def relay_with_failover() -> None:
    """A request that cannot even be sent fails over at once."""
    KSR.tm.t_on_reply("on_reply")
    KSR.tm.t_on_failure("on_failure")
    while KSR.tm.t_relay() < 0 and emergency.ecscf_next_psap() > 0:
        pass


class Ecscf:
    """Kamailio calls these methods by name."""

    def child_init(self, rank: int) -> int:
        return 0

    def ksr_request_route(self, msg: object) -> int:
        if KSR.is_CANCEL():
            if KSR.tm.t_check_trans() > 0:
                KSR.tm.t_relay()
        elif KSR.siputils.has_totag() > 0:
            self.in_dialog(msg)
        elif KSR.tmx.t_precheck_trans() > 0:
            KSR.tm.t_check_trans()
        elif (emergency.is_emergency_ruri() < 0
              and emergency.is_emergency_test() < 0):
            KSR.sl.sl_send_reply(403, "Forbidden")
        elif emergency.ecscf_method_allowed() < 0:
            KSR.sl.sl_send_reply(405, "Method Not Allowed")
        elif KSR.tm.t_check_trans() != 0:  # 0: a retransmission
            self.initial(msg)
        return 1

    def in_dialog(self, msg: object) -> None:
        if KSR.rr.loose_route() > 0 and emergency.emergency_check_dialog() > 0:
            emergency.ecscf_charging()
            emergency.ecscf_apply_delivery()
            emergency.ecscf_apply_privacy()
            emergency.ecscf_session_timer()
            KSR.tm.t_on_reply("on_reply")
            self.relay_in_dialog(msg)
        elif KSR.is_ACK():
            KSR.tm.t_check_trans()
        else:
            KSR.sl.sl_send_reply(403, "Forbidden")

    def relay_in_dialog(self, msg: object, event: str = "") -> int:
        if emergency.emergency_resolve("relay_in_dialog") != WAITING:
            KSR.tm.t_relay()
        return 1

    def initial(self, msg: object) -> None:
        KSR.rr.loose_route()
        emergency.ecscf_charging()
        KSR.rr.record_route()
        emergency.emergency_guard_dialog()
        emergency.ecscf_callback_number()
        emergency.ecscf_mark_cpc()
        emergency.ecscf_apply_privacy()
        emergency.ecscf_session_timer()
        KSR.tm.t_on_failure("on_failure")
        detour = emergency.ecscf_route_eatf()
        if detour < 0 and detour != WAITING:
            detour = emergency.ecscf_route_lrf()
        if detour > 0:
            relay_with_failover()
        elif detour != WAITING and emergency.ecscf_lookup("select_psap") < 0:
            self.select_psap(msg)

    def select_psap(self, msg: object, event: str = "") -> int:
        KSR.tm.t_on_failure("on_failure")
        if emergency.ecscf_select_psap() not in (WAITING, OVER):
            relay_with_failover()
        return 1

    def on_reply(self, msg: object) -> int:
        emergency.rewrite_emergency_pai()
        emergency.ecscf_charging()
        emergency.ecscf_apply_delivery()
        emergency.ecscf_apply_privacy()
        emergency.ecscf_session_timer()
        return 1

    def on_failure(self, msg: object) -> int:
        KSR.tm.t_on_failure("on_failure")
        if emergency.ecscf_lookup("select_psap") > 0:
            return 1
        if emergency.ecscf_next_psap() > 0:
            relay_with_failover()
        return 1

    def on_emergency_event(self, msg: object, event: str) -> int:
        KSR.notice(f"{event} {KSR.pv.gete('$emergency(psap)')}\n")
        return 1


def mod_init() -> Ecscf:
    return Ecscf()
