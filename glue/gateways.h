/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The rows of psaps.csv and default_psap, as an operator names them. */
#ifndef EM_GLUE_GATEWAYS_H
#define EM_GLUE_GATEWAYS_H

#include "../routing/order.h"

/* Index counts.psaps stands for default_psap. */
em_psap_t em_gateway_at(const em_tables_t *tables, size_t index);
/* The first gateway of the PSAP with this id; next_gateway leads to the rest.
 */
bool em_gateways_of(const em_tables_t *tables, em_span_t id, em_psap_t *first);
/* The same for an id; for a URI, that gateway alone. */
bool em_gateways_named(
		const em_tables_t *tables, em_span_t name, em_psap_t *first);
/* Whether name is this URI, or the id of a PSAP that has it. */
bool em_name_covers(const em_tables_t *tables, em_span_t name, em_span_t uri);
/* By its dates and hours, for a call that it is meant for. */
em_duty_t em_gateway_duty(const em_psap_t *gateway, time_t now);
/* Of a URI that this id has. It is on duty if any row with that URI is. */
em_duty_t em_duty_of_uri(const em_tables_t *tables, em_span_t id, em_span_t uri,
		em_occasion_t occasion);

#endif
