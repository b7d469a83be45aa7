/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "saved_request.h"

#include "output.h"

#include <errno.h>

#define MAX_BYTES (16 << 20)

static em_buf_t read_file(const char *path)
{
	FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
	em_buf_t text = em_buf_growing(&em_sure_alloc);
	char block[BUFSIZ];

	while(file && !feof(file) && !ferror(file) && text.len <= MAX_BYTES)
		em_buf_add(&text, em_span(block, fread(block, 1, sizeof(block), file)));
	if(!file || ferror(file))
		em_die(EM_EXIT_TROUBLE, "cannot read %s: %s", path, strerror(errno));
	if(text.len > MAX_BYTES)
		em_die(EM_EXIT_TROUBLE, "%s is too large for a SIP request", path);
	fclose(file);
	return text;
}

/* RFC 3261 7.1 */
static bool read_request_line(em_span_t line, em_span_t *uri)
{
	em_span_cut(&line, ' ');
	line = em_span_trim(line);
	*uri = em_span_cut(&line, ' ');
	return em_span_is(em_span_trim(line), "SIP/2.0");
}

static em_message_t split(em_span_t rest)
{
	const char *start = rest.s;
	const char *end = start;

	while(rest.len) {
		em_span_t line = em_span_cut(&rest, '\n');

		if(!line.len || em_span_is(line, "\r"))
			break;
		end = line.s + line.len + (line.s + line.len < rest.s);
	}
	return (em_message_t){em_span_between(start, end), rest};
}

/* Traces put lines of their own before the request. */
em_saved_request_t em_saved_request_read(const char *path)
{
	em_saved_request_t request = {.text = read_file(path)};
	em_span_t rest = em_buf_span(&request.text);

	while(!read_request_line(
			em_span_trim(em_span_cut(&rest, '\n')), &request.uri))
		if(!rest.len)
			em_die(EM_EXIT_TROUBLE,
					"%s has no line like \"INVITE " EM_SOS " SIP/2.0\"", path);
	request.message = split(rest);
	return request;
}
