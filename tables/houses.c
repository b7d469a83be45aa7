/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "houses.h"

#include "values.h"

#define MAX_DIGITS 9

bool em_take_house(em_span_t *text, uint32_t *number)
{
	int digits;

	if(!em_take_digits(text, 1, MAX_DIGITS, &digits))
		return false;
	*number = (uint32_t)digits;
	*text = em_span_trim(*text);
	return true;
}

bool em_parity_parse(em_span_t text, em_parity_t *parity)
{
	text = em_span_unwrap(text, '(', ')');
	if(em_span_is(text, "odd") || em_span_is(text, "o"))
		*parity = EM_ODD;
	else if(em_span_is(text, "even") || em_span_is(text, "e"))
		*parity = EM_EVEN;
	else
		return !text.len || em_list_has(EM_SPAN("b,both,all"), text);
	return true;
}

bool em_houses_parse(em_span_t text, em_houses_t *houses)
{
	*houses = EM_ALL_HOUSES;
	if(!em_take_house(&text, &houses->low))
		return text.len > 1 && em_parity_parse(text, &houses->parity);
	if(!em_span_take(&text, "-") && !em_span_take(&text, "..")
			&& !em_span_take(&text, "to"))
		return false;
	text = em_span_trim(text);
	/* "12-b" is one house. */
	if(!em_take_house(&text, &houses->high) && text.len == 1)
		return false;
	return houses->low <= houses->high
		   && em_parity_parse(text, &houses->parity);
}

bool em_houses_hold(const em_houses_t *houses, uint32_t number)
{
	return houses->low <= number && number <= houses->high
		   && houses->parity != (number % 2 ? EM_EVEN : EM_ODD);
}

uint32_t em_houses_end(const em_houses_t *houses, bool high)
{
	if(high)
		return houses->high - !em_houses_hold(houses, houses->high);
	return houses->low + !em_houses_hold(houses, houses->low);
}
