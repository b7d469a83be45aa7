/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The P-CSCF (24.229 5.2.10). */
#ifndef EM_PCSCF_H
#define EM_PCSCF_H

#include "glue/call.h"
#include "glue/store.h"
#include "sip/binding.h"
#include "sip/flow.h"

/* The parameters pcscf_*. No string is NULL; an empty one means "not set". */
typedef struct
{
	const char *ecscfs;
	int ecscf_set;
	int silence_timeout;
	int ring_timeout;
	const char *uri;
	const char *secret;
	const char *plmns;
	int unregistered;
	const char *priority;
	const char *reason;
	int ask_registration;
} em_pcscf_settings_t;

extern em_pcscf_settings_t em_pcscf_settings;

/* Script functions */
int em_pcscf_emerg_screen_from_ue(sip_msg_t *msg);
int em_pcscf_emerg_screen_to_ue(sip_msg_t *msg);
int em_pcscf_emerg_add_path(sip_msg_t *msg);
int em_pcscf_emerg_save_registration(sip_msg_t *msg);
int em_pcscf_emerg_refuse_registration(sip_msg_t *msg);
int em_pcscf_emerg_only(sip_msg_t *msg);
int em_pcscf_emerg_service_route(sip_msg_t *msg);
int em_pcscf_emerg_set_urn(sip_msg_t *msg);
int em_pcscf_emerg_needs_380(sip_msg_t *msg);
int em_pcscf_emerg_reply_380(sip_msg_t *msg);
int em_pcscf_emerg_assert_identity(sip_msg_t *msg);
int em_pcscf_emerg_has_priority(sip_msg_t *msg);
int em_pcscf_emerg_add_priority(sip_msg_t *msg);
int em_pcscf_emerg_select_ecscf(sip_msg_t *msg);
int em_pcscf_emerg_next_ecscf(sip_msg_t *msg);
int em_pcscf_emerg_save_flow(sip_msg_t *msg);
int em_pcscf_emerg_in_dialog(sip_msg_t *msg);
int em_pcscf_emerg_route_to_ue(sip_msg_t *msg);

/* Each logs what is wrong. */
bool em_pcscf_init(void);
bool em_pcscf_flow_init(void);
bool em_pcscf_registration_init(void);
bool em_pcscf_ecscf_init(void);
bool em_pcscf_reply_init(void);

typedef enum
{
	EM_PCSCF_CALLS,
	EM_PCSCF_FAILOVERS,
	EM_PCSCF_REDIRECTED,
	EM_PCSCF_COUNTERS
} em_pcscf_counter_t;

void em_pcscf_count(em_pcscf_counter_t counter);

/* Steps through pcscf_plmns. */
bool em_pcscf_next_plmn(em_span_t *list, em_cell_t *plmn);

em_flow_t em_pcscf_flow_of(const sip_msg_t *msg);
/* "sip:192.0.2.1:5060;transport=udp" */
void em_pcscf_write_flow(const em_flow_t *flow, em_buf_t *out);
/* These two are valid until the next call. */
em_span_t em_pcscf_own_uri(sip_msg_t *request);
em_span_t em_pcscf_path(sip_msg_t *request);
/* Whether the request comes from the handset in an emergency dialog. */
bool em_pcscf_in_emergency_dialog(sip_msg_t *request);

/* The three cases of 5.2.10.2 to 5.2.10.4. */
typedef enum
{
	EM_UNREGISTERED,
	EM_EMERGENCY_REGISTERED,
	EM_NORMALLY_REGISTERED
} em_standing_t;

typedef struct
{
	em_standing_t standing;
	em_binding_t binding; /* unless it is unregistered */
	em_record_t record;
} em_ue_t;

/* The registration under which a request is made. If the handset has both,
 * `emergency` says which. The caller frees it. */
em_ue_t em_pcscf_ue(const em_flow_t *flow, em_span_t request, bool emergency);
em_ue_t em_pcscf_sender(sip_msg_t *request, bool emergency);
void em_pcscf_ue_free(em_ue_t *ue);
/* Whether a registration in force has this token in its Path, and takes a
 * request with this Request-URI. */
bool em_pcscf_path_takes(const em_token_t *token, em_span_t ruri);

/* Whether a URI is an emergency one for the sender of this request. */
bool em_pcscf_detect(sip_msg_t *request, em_span_t uri, em_dialled_t *dialled);
/* Whether the latest attempt failed in a way that calls for another E-CSCF. */
bool em_pcscf_ecscf_failed(em_call_t *call);
/* Removes every Route; the handset's own are never followed. */
int em_pcscf_clear_routes(sip_msg_t *request);

#endif
