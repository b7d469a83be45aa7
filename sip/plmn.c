/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plmn.h"

bool em_plmn_parse(em_span_t text, em_plmn_t *plmn)
{
	em_span_t country = em_span_cut(&text, '-');
	uint64_t mcc;
	uint64_t mnc = EM_ANY_MNC;

	if(country.len != 3 || !em_span_to_uint(country, 10, &mcc))
		return false;
	if(text.len
			&& (text.len < 2 || text.len > 3
					|| !em_span_to_uint(text, 10, &mnc)))
		return false;
	*plmn = (em_plmn_t){(uint16_t)mcc, (uint16_t)mnc};
	return true;
}

bool em_plmn_has_cell(const em_plmn_t *plmn, const em_cell_t *cell)
{
	return plmn->mcc == cell->mcc
		   && (plmn->mnc == EM_ANY_MNC || plmn->mnc == cell->mnc);
}
