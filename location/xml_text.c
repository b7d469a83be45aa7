/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The encoding is settled here because libxml2 believes the declaration, which
 * is often wrong, and would load any converter that a caller names. */
#include "xml_text.h"

#include <errno.h>
#include <iconv.h>

#define REPLACEMENT "\xEF\xBF\xBD" /* U+FFFD: no number survives it */
#define MAX_DECLARATION 200
#define MAX_REFERENCE 12 /* "&#x0010FFFF;" */
#define BLOCK 32

static bool is_control(char c)
{
	return (unsigned char)c < ' ' && !em_is_space(c);
}

static uint8_t is_unusual(uint8_t c)
{
	return (uint8_t)((((uint8_t)(c - ' ') >= 0x80 - ' ') & (c != '\t')
							 & (c != '\n') & (c != '\r'))
					 | (c == '&'));
}

/* Printable ASCII without '&': nearly every document. Fixed blocks without a
 * branch let the compiler use vector instructions. */
static bool is_plain(em_span_t text)
{
	uint8_t unusual = 0;

	for(; text.len >= BLOCK; text = em_span_skip(text, BLOCK))
		for(size_t i = 0; i < BLOCK; i++)
			unusual |= is_unusual((uint8_t)text.s[i]);
	for(size_t i = 0; i < text.len; i++)
		unusual |= is_unusual((uint8_t)text.s[i]);
	return !unusual;
}

/* The length of the UTF-8 sequence at s, or 0 (RFC 3629 4). */
static size_t sequence_length(const uint8_t *s, size_t available)
{
	size_t len = 2 + (size_t)(s[0] >= 0xE0) + (size_t)(s[0] >= 0xF0);

	if(s[0] < 0x80)
		return 1;
	if(s[0] < 0xC2 || s[0] > 0xF4 || len > available)
		return 0;
	for(size_t i = 1; i < len; i++)
		if((s[i] & 0xC0) != 0x80)
			return 0;
	if((s[0] == 0xE0 && s[1] < 0xA0) || (s[0] == 0xED && s[1] > 0x9F)
			|| (s[0] == 0xF0 && s[1] < 0x90) || (s[0] == 0xF4 && s[1] > 0x8F))
		return 0;
	return len;
}

static bool is_utf8(em_span_t text)
{
	while(text.len) {
		size_t len = sequence_length((const uint8_t *)text.s, text.len);

		if(!len)
			return false;
		text = em_span_skip(text, len);
	}
	return true;
}

static const char *utf16_order(em_span_t text)
{
	const uint8_t *s = (const uint8_t *)text.s;

	if(text.len < 4)
		return NULL;
	if((s[0] == 0xFF && s[1] == 0xFE) || (s[0] && !s[1] && s[2] && !s[3]))
		return "UTF-16LE";
	if((s[0] == 0xFE && s[1] == 0xFF) || (!s[0] && s[1] && !s[2] && s[3]))
		return "UTF-16BE";
	return NULL;
}

/* For text that is not UTF-8: what it declares, else the commonest truth. */
static const char *legacy_encoding(em_span_t document)
{
	static const char *const known[] = {"ISO-8859-13", "ISO-8859-15",
			"ISO-8859-16", "ISO-8859-2", "ISO-8859-3", "ISO-8859-4",
			"ISO-8859-5", "ISO-8859-6", "ISO-8859-7", "ISO-8859-8",
			"ISO-8859-9", "WINDOWS-1250", "WINDOWS-1251", "WINDOWS-1253",
			"WINDOWS-1254", "WINDOWS-1255", "WINDOWS-1256", "WINDOWS-1257",
			"KOI8-R", "SHIFT_JIS", "EUC-JP", "EUC-KR", "GB2312", "GBK", "BIG5"};
	em_span_t declaration = em_span_cut(&document, '>');

	if(declaration.len <= MAX_DECLARATION)
		for(size_t i = 0; i < EM_COUNT(known); i++)
			if(em_span_find(declaration, em_span_z(known[i])))
				return known[i];
	return "WINDOWS-1252";
}

static bool convert(em_span_t text, const char *encoding, em_buf_t *out)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	size_t unit = strncmp(encoding, "UTF-16", 6) == 0 ? 2 : 1;

	if((intptr_t)converter == -1)
		return false;
	while(text.len && !out->failed) {
		char chunk[512];
		char *from = (char *)text.s;
		char *to = chunk;
		size_t room = sizeof(chunk);
		bool stuck =
				iconv(converter, &from, &text.len, &to, &room) == (size_t)-1
				&& errno != E2BIG;

		text.s = from;
		em_buf_add(out, em_span_between(chunk, to));
		if(stuck) {
			em_buf_add_z(out, REPLACEMENT);
			text = em_span_skip(text, unit);
		}
	}
	iconv_close(converter);
	return !out->failed;
}

static void skip_past(em_span_t *text, const char *mark)
{
	const char *found = em_span_find(*text, em_span_z(mark));

	*text = em_span_skip(*text,
			found ? (size_t)(found - text->s) + strlen(mark) : text->len);
}

/* Drops all before the first start tag and after the last '>'. */
static int narrow_to_root(em_span_t *text, em_error_t *error)
{
	em_span_t rest = *text;

	while(rest.len && rest.s[rest.len - 1] != '>')
		rest.len--;
	for(em_span_cut(&rest, '<'); rest.len; em_span_cut(&rest, '<')) {
		if(em_is_alpha(rest.s[0]) || rest.s[0] == '_') {
			*text = em_span(rest.s - 1, rest.len + 1);
			return 0;
		}
		if(em_span_take(&rest, "!--"))
			skip_past(&rest, "-->");
		else if(em_span_take(&rest, "!ENTITY")
				|| em_span_take(&rest, "!ATTLIST"))
			return em_fail(error, "XML with a DTD is not read");
	}
	return em_fail(error, "not XML");
}

/* Whether text, after a '&', is a reference that needs no DTD. */
static bool is_reference(em_span_t text)
{
	static const char *const names[] = {"amp", "lt", "gt", "quot", "apos"};
	em_span_t window = em_span(
			text.s, text.len < MAX_REFERENCE ? text.len : MAX_REFERENCE);
	size_t window_len = window.len;
	em_span_t name = em_span_cut(&window, ';');
	uint64_t code;
	unsigned base;

	if(name.len == window_len)
		return false;
	for(size_t i = 0; i < EM_COUNT(names); i++)
		if(em_span_equal(name, em_span_z(names[i])))
			return true;
	if(!em_span_take(&name, "#"))
		return false;
	base = em_span_take(&name, "x") ? 16 : 10;
	return em_span_to_uint(name, base, &code)
		   && (code >= ' ' || em_is_space((char)code));
}

/* The root's start tag, up to its first '>' outside quotes. */
static em_span_t root_tag(em_span_t text)
{
	char quote = '\0';

	for(size_t i = 0; i < text.len; i++) {
		if(quote)
			quote = (char)(text.s[i] == quote ? '\0' : quote);
		else if(text.s[i] == '"' || text.s[i] == '\'')
			quote = text.s[i];
		else if(text.s[i] == '>')
			return em_span(text.s, i);
	}
	return em_span(text.s, 0);
}

/* As in entity="<sip:caller@example.com>". */
static bool root_tag_holds_bracket(em_span_t text)
{
	em_span_t tag = em_span_skip(em_span_cut(&text, '>'), 1);

	return memchr(tag.s, '<', tag.len) != NULL;
}

/* "AT&T" in an address must not cost the position that follows it. */
static void mend(em_span_t text, em_buf_t *out)
{
	em_span_t root = root_tag(text);
	const char *copied = text.s;
	bool in_cdata = false;

	while(text.len) {
		const char *at = text.s;
		const char *substitute = is_control(*at) ? REPLACEMENT : NULL;

		if((*at == '<' || *at == ']')
				&& em_span_take(&text, in_cdata ? "]]>" : "<![CDATA[")) {
			in_cdata = !in_cdata;
			continue;
		}
		text = em_span_skip(text, 1);
		if(*at == '&' && !in_cdata && !is_reference(text))
			substitute = "&amp;";
		else if(*at == '<' && at > root.s && at < em_span_end(root))
			substitute = "&lt;";
		if(substitute) {
			em_buf_add(out, em_span_between(copied, at));
			em_buf_add_z(out, substitute);
			copied = text.s;
		}
	}
	em_buf_add(out, em_span_between(copied, text.s));
}

static int mend_converted(em_span_t document, const char *encoding,
		em_buf_t *out, em_error_t *error)
{
	em_buf_t converted = em_buf_growing(out->alloc);
	int result = -1;

	if(convert(document, encoding, &converted)) {
		document = em_buf_span(&converted);
		result = narrow_to_root(&document, error);
	} else {
		em_fail(error, "cannot convert from %s", encoding);
	}
	if(result == 0)
		mend(document, out);
	em_buf_free(&converted);
	return result;
}

int em_xml_prepare(em_span_t *text, em_buf_t *scratch, em_error_t *error)
{
	em_span_t document = *text;
	const char *encoding = utf16_order(document);

	if(!encoding) {
		if(narrow_to_root(text, error) < 0)
			return -1;
		if(is_plain(*text) && !root_tag_holds_bracket(*text))
			return 0;
		if(!is_utf8(*text))
			encoding = legacy_encoding(document);
	}
	if(!encoding)
		mend(*text, scratch);
	else if(mend_converted(document, encoding, scratch, error) < 0)
		return -1;
	*text = em_buf_span(scratch);
	return scratch->failed ? em_fail(error, "out of memory") : 0;
}
