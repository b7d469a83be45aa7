/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A mobile network as an operator writes it: MCC-MNC (23.003 2.2). */
#ifndef EM_SIP_PLMN_H
#define EM_SIP_PLMN_H

#include "access.h"

#define EM_ANY_MNC UINT16_MAX

typedef struct
{
	uint16_t mcc;
	uint16_t mnc;
} em_plmn_t;

/* "262-01"; or "262", with EM_ANY_MNC, for every network of that country. */
bool em_plmn_parse(em_span_t text, em_plmn_t *plmn);
bool em_plmn_has_cell(const em_plmn_t *plmn, const em_cell_t *cell);

#endif
