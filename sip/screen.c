/* SPDX-License-Identifier: GPL-2.0-or-later */
/* These scans pay no heed to quotes, so that no unbalanced one can hide a mark
 * from us that some other parser would then find. */
#include "screen.h"

typedef enum
{
	DROP_HEADER,
	DROP_ITEMS,       /* those items of the list in which a mark occurs */
	DROP_CREDENTIALS, /* likewise, after an authentication scheme */
	DROP_PARAMS
} action_t;

typedef struct
{
	const char *header;
	action_t action;
	const char *marks; /* with commas between */
} rule_t;

static const rule_t trust_rules[] = {{"P-Asserted-Identity", DROP_HEADER, ""},
		{"Remote-Party-ID", DROP_HEADER, ""},
		{"P-Asserted-Service", DROP_HEADER, ""},
		{"P-Charging-Vector", DROP_HEADER, ""},
		{"P-Charging-Function-Addresses", DROP_HEADER, ""},
		{"P-Private-Network-Indication", DROP_HEADER, ""},
		{"P-Media-Authorization", DROP_HEADER, ""},
		{"P-Profile-Key", DROP_HEADER, ""}, {"P-Served-User", DROP_HEADER, ""},
		{"P-Visited-Network-ID", DROP_HEADER, ""},
		{"Feature-Caps", DROP_HEADER, ""},
		{"Attestation-Info", DROP_HEADER, ""},
		{"Origination-Id", DROP_HEADER, ""},
		{"Priority-Verstat", DROP_HEADER, ""}, {"Path", DROP_HEADER, ""},
		{"P-Access-Network-Info", DROP_ITEMS, "network-provided"},
		{"Cellular-Network-Info", DROP_ITEMS, "network-provided"},
		{"Resource-Priority", DROP_ITEMS, "esnet"},
		{"Priority", DROP_ITEMS, "psap-callback"},
		{"Authorization", DROP_CREDENTIALS, "integrity-protected"},
		{"Geolocation", DROP_PARAMS, "loc-src"},
		{"Location", DROP_PARAMS, "loc-src"},
		{"From", DROP_PARAMS, "cpc,oli,isup-oli,verstat"},
		{"P-Preferred-Identity", DROP_PARAMS, "cpc,oli,isup-oli,verstat"}, {0}};

static const rule_t first_hop_rules[] = {{"Security-Client", DROP_HEADER, ""},
		{"Security-Verify", DROP_HEADER, ""},
		{"Require", DROP_ITEMS, "sec-agree,mediasec"},
		{"Proxy-Require", DROP_ITEMS, "sec-agree,mediasec"}, {0}};

static em_span_t cut_before_any(em_span_t *rest, const char *stops)
{
	em_span_t taken = em_span(rest->s, 0);

	while(taken.len < rest->len
			&& !(rest->s[taken.len] && strchr(stops, rest->s[taken.len])))
		taken.len++;
	*rest = em_span_skip(*rest, taken.len);
	return taken;
}

static bool is_blank(char c)
{
	return (unsigned char)c <= ' ' || c == '\x7f';
}

/* Control characters too: they are written as spaces. */
static em_span_t without_blanks(em_span_t text)
{
	while(text.len && is_blank(text.s[0]))
		text = em_span_skip(text, 1);
	while(text.len && is_blank(text.s[text.len - 1]))
		text.len--;
	return text;
}

static bool is_marked(em_span_t name, const char *marks)
{
	char storage[32];
	em_buf_t plain = em_buf_fixed(storage, sizeof(storage));

	em_buf_add_unescaped(&plain, without_blanks(name));
	return !plain.failed && plain.len
		   && em_list_has(em_span_z(marks), em_buf_span(&plain));
}

/* Steps past a marked parameter, if *rest begins with one. */
static bool take_marked_param(em_span_t *rest, const char *marks)
{
	em_span_t after = *rest;

	if(!em_span_take(&after, ";")
			|| !is_marked(cut_before_any(&after, "=;@>,?"), marks))
		return false;
	cut_before_any(&after, ";@>,?");
	*rest = after;
	return true;
}

static bool has_marked_param(em_span_t value, const char *marks)
{
	for(; value.len; value = em_span_skip(value, 1))
		if(take_marked_param(&value, marks))
			return true;
	return false;
}

static void write_unmarked_params(
		em_span_t value, const char *marks, em_buf_t *line)
{
	while(value.len) {
		if(take_marked_param(&value, marks))
			continue;
		em_buf_add_one_line(line, em_span(value.s, 1));
		value = em_span_skip(value, 1);
	}
}

static bool has_mark(em_span_t text, em_span_t marks)
{
	while(marks.len)
		if(em_span_find(text, em_span_cut(&marks, ',')))
			return true;
	return false;
}

/* Returns whether any item is left. */
static bool write_unmarked_items(em_span_t list, em_span_t mark, em_buf_t *line)
{
	em_span_t item;
	bool any = false;

	while(em_list_next(&list, ',', &item)) {
		if(has_mark(item, mark))
			continue;
		em_buf_add_z(line, any ? ", " : "");
		em_buf_add_one_line(line, item);
		any = true;
	}
	return any;
}

static bool has_unmarked_item(em_span_t list, em_span_t mark)
{
	em_buf_t nowhere = {.failed = true};

	return write_unmarked_items(list, mark, &nowhere);
}

static void write_rest(
		const em_header_t *header, const rule_t *rule, em_buf_t *line)
{
	em_span_t mark = em_span_z(rule->marks);
	em_span_t value = header->value;
	em_span_t scheme = EM_NO_SPAN;

	if(rule->action == DROP_CREDENTIALS)
		scheme = cut_before_any(&value, " \t\r\n");
	if(rule->action != DROP_PARAMS
			&& (has_mark(scheme, mark) || !has_unmarked_item(value, mark)))
		return;
	em_buf_add(line, header->name);
	em_buf_add_z(line, ": ");
	em_buf_add_one_line(line, scheme);
	em_buf_add_z(line, scheme.len ? " " : "");
	if(rule->action == DROP_PARAMS)
		write_unmarked_params(value, rule->marks, line);
	else
		write_unmarked_items(value, mark, line);
	em_buf_add_z(line, "\r\n");
}

static bool apply(const rule_t *rule, const em_header_t *header, em_buf_t *line)
{
	while(!em_header_is(header, rule->header))
		if(!(++rule)->header)
			return false;
	if(rule->action == DROP_HEADER)
		return true;
	if(rule->action == DROP_PARAMS
					? !has_marked_param(header->value, rule->marks)
					: !has_mark(header->value, em_span_z(rule->marks)))
		return false;
	write_rest(header, rule, line);
	return true;
}

bool em_screen_from_ue(const em_header_t *header, em_buf_t *line)
{
	return apply(trust_rules, header, line);
}

bool em_screen_first_hop(const em_header_t *header, em_buf_t *line)
{
	return apply(first_hop_rules, header, line);
}
