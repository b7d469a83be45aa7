/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "service.h"

#include "header.h"
#include "uri.h"

/* As em_span_take(), through escapes. word is in lower case. */
static bool take_word(em_span_t *text, const char *word)
{
	em_span_t rest = *text;

	for(; *word; word++)
		if(em_lower(em_span_take_unescaped(&rest)) != *word)
			return false;
	*text = rest;
	return true;
}

static bool take_namespace(em_span_t *text)
{
	/* A gateway that knows no URNs puts its own scheme in front. */
	if(!em_span_take(text, "sip:") && !em_span_take(text, "sips:"))
		em_span_take(text, "tel:");
	if(!take_word(text, "urn:"))
		return false;
	if(!take_word(text, "emergency:"))
		take_word(text, "nena:");
	return (take_word(text, "services") || take_word(text, "service"))
		   && (take_word(text, ":") || take_word(text, "."));
}

/* What may follow a label: the next label, or the end of the URN. */
static bool ends_label(char c)
{
	return c == '\0' || em_is_space(c) || strchr(".;@?#:,>/", c);
}

/* Appends ".label" if it is well-formed (RFC 5031 3) and fits. */
static bool take_label(em_span_t *text, char *next, em_service_t *service)
{
	size_t start = strlen(service->urn);
	size_t len = start + 1;
	char *urn = service->urn;

	for(*next = em_span_take_unescaped(text); !ends_label(*next);
			*next = em_span_take_unescaped(text)) {
		if(len + 1 >= sizeof(service->urn)
				|| !(em_is_alpha(*next) || em_is_digit(*next) || *next == '-'))
			return false;
		urn[len++] = em_lower(*next);
	}
	if(len == start + 1 || urn[start + 1] == '-' || urn[len - 1] == '-')
		return false;
	urn[start] = '.';
	urn[len] = '\0';
	return true;
}

static bool parse(em_span_t uri, const char *top, em_service_t *service)
{
	char next;

	uri = em_span_unwrap(uri, '<', '>');
	if(!take_namespace(&uri) || !take_word(&uri, top))
		return false;
	next = em_span_take_unescaped(&uri);
	if(!ends_label(next))
		return false;
	*service = (em_service_t){EM_SOS};
	while(next == '.' && take_label(&uri, &next, service))
		;
	/* A dropped label leaves nothing behind, so that memcmp() works. */
	for(size_t i = strlen(service->urn); i < sizeof(service->urn); i++)
		service->urn[i] = '\0';
	return true;
}

bool em_service_parse(em_span_t uri, em_service_t *service)
{
	return parse(uri, "sos", service);
}

bool em_test_service_parse(em_span_t uri, em_service_t *service)
{
	return parse(uri, "test.sos", service);
}

bool em_service_covers(const em_service_t *offered, const em_service_t *wanted)
{
	em_span_t rest = em_span_z(wanted->urn);

	return em_span_take(&rest, offered->urn) && (!rest.len || *rest.s == '.');
}

bool em_service_to_parent(em_service_t *service)
{
	char *dot = strrchr(service->urn, '.');

	if(dot)
		memset(dot, 0, strlen(dot));
	return dot != NULL;
}

bool em_number_from_uri(em_span_t uri, em_number_t *number)
{
	em_span_t user = EM_NO_SPAN;
	em_uri_t parts;

	uri = em_span_unwrap(uri, '<', '>');
	if(em_span_take(&(em_span_t){uri.s, uri.len}, "sip:tel:"))
		em_span_take(&uri, "sip:");
	if(!em_uri_parse(uri, &parts))
		return false;
	if(parts.scheme == EM_URI_TEL) { /* also tel://112 and tel:112@host */
		em_span_take(&parts.user, "//");
		return em_number_parse(em_span_cut(&parts.user, '@'), number);
	}
	/* sip:112 has no host; sip:1.1.2 might have one. */
	if(!parts.user.len && !memchr(parts.host.s, '.', parts.host.len)
			&& !memchr(uri.s, '@', uri.len))
		parts.user = parts.host;
	em_param_find(parts.params, "user", &user);
	return em_number_read(parts.user, em_span_is(user, "dialstring"), number);
}
