/* SPDX-License-Identifier: GPL-2.0-or-later */
/* P-Charging-Vector (RFC 7315 5.6, 24.229 7.2A.5). */
#ifndef EM_SIP_CHARGING_H
#define EM_SIP_CHARGING_H

#include "../base/buf.h"

/* Values as on the wire, quotes included; empty when absent. */
typedef struct
{
	em_span_t icid;
	em_span_t orig_ioi;
	em_span_t term_ioi;
	/* A vector whose further parameters go along unchanged, such as
	 * access-network-charging-info. */
	em_span_t others;
} em_vector_t;

/* Views into the value; what it lacks is empty. */
em_vector_t em_vector_parse(em_span_t value);
/* Whether `others` holds a parameter that has no member of its own. */
bool em_vector_has_others(const em_vector_t *vector);
/* icid-value comes first, as the grammar demands. */
void em_vector_write(const em_vector_t *vector, em_buf_t *out);

/* Type 2 is the bare network name; type 3 has a prefix and quotes. */
void em_ioi_write(em_span_t network, bool type_3, em_buf_t *out);
bool em_ioi_is_type_3(em_span_t ioi);

#endif
