/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the rest of the E-CSCF tells its notifier. Unless an LRF is configured,
 * each returns at once. */
#ifndef EM_ROLES_ECSCF_NOTIFIER_REPORTS_H
#define EM_ROLES_ECSCF_NOTIFIER_REPORTS_H

#include "notifier_pass.h"

void em_ecscf_report_attempt(
		sip_msg_t *request, const em_call_t *call, const em_target_t *target);
/* From a role's finish(). */
void em_ecscf_report_outcome(
		const em_call_t *call, const em_target_t *target, int status);
/* Any message within a dialog; the same one may be reported again. */
void em_ecscf_report_in_dialog(sip_msg_t *msg);
/* A 2xx has given the session this long (RFC 4028). A request does nothing. */
void em_ecscf_report_interval(sip_msg_t *reply, int seconds);

/* Seconds until the session may next have expired; 0 if it has. */
unsigned em_ecscf_session_left(const em_pass_t *pass);
/* A second PSAP has answered, and the caller may keep either. */
void em_ecscf_report_late_answer(
		const em_call_t *call, const em_target_t *target);

#endif
