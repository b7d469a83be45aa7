/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the storm filter drops is a request that the module's own readers find
 * to be no emergency, and outside a dialog. */
#include "../../sip/header.h"
#include "../../sip/service.h"
#include "../unit/support/bpf_run.h"
#include "invariants.h"

#define LONGEST_NUMBER 8
#define SHORTEST_LINE 24

static const em_bpf_t *filter(void)
{
	static em_bpf_t program;
	const em_shed_rules_t rules = {EM_SPAN(EM_SHED_METHODS),
			EM_SPAN("192.0.2.0/24"), false, EM_NO_SPAN, 0, LONGEST_NUMBER,
			EM_SHED_FULL_REACH};

	if(!program.count && !em_shed_filter_write(&rules, &program))
		assert(false);
	return &program;
}

static void check_uri(em_span_t uri)
{
	em_service_t service;
	em_number_t number;

	assert(!em_service_parse(uri, &service));
	assert(!em_test_service_parse(uri, &service));
	assert(!em_number_from_uri(uri, &number)
			|| strlen(number.digits) > LONGEST_NUMBER);
}

/* A request with a second To has no one meaning. */
static void check_to(em_span_t rest)
{
	const char *blank = memmem(rest.s, rest.len, "\r\n\r\n", 4);
	em_span_t headers = blank ? em_span_between(rest.s, blank + 2) : rest;
	em_header_t to;
	em_header_t second;

	if(!em_header_find(&headers, "To", &to))
		assert(false);
	assert(em_span_end(to.value)[-1] == '>'
			|| em_header_find(&headers, "To", &second));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t rest = em_span((const char *)data, size);
	bool is_dropped = em_bpf_drops(filter(), rest);
	em_span_t line = em_span_cut(&rest, '\n');
	size_t line_length = line.len;
	em_span_t method = em_span_cut(&line, ' ');

	if(!is_dropped || em_span_equal(method, EM_SPAN("REGISTER")))
		return 0;
	assert(em_list_has(EM_SPAN(EM_SHED_METHODS), method));
	check_uri(em_span_cut(&line, ' '));
	if(line_length > SHORTEST_LINE && rest.len && rest.s[0] > ' ')
		check_to(rest);
	return 0;
}
