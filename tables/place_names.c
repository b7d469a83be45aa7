/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "place_names.h"

#define LONGEST_WORD 20

void em_drop_punctuation(char *name, bool keep_words_apart)
{
	const char *start = name;
	bool space_due = false;
	char *out = name;

	for(; *name; name++) {
		if(*name == ' ' || *name == '-') {
			space_due = keep_words_apart && out > start;
		} else if(*name != '.' && *name != '*') {
			if(space_due)
				*out++ = ' ';
			*out++ = *name;
			space_due = false;
		}
	}
	*out = '\0';
}

/* U+0300 to U+036F */
static bool starts_with_accent(em_span_t text)
{
	return text.len > 1
		   && (text.s[0] == '\xcc'
				   || (text.s[0] == '\xcd' && (uint8_t)text.s[1] < 0xb0));
}

void em_add_bare(em_buf_t *out, em_span_t text)
{
	while(text.len) {
		bool is_accent = starts_with_accent(text);

		if(!is_accent && *text.s != ' ' && *text.s != '\'' && *text.s != ',')
			em_buf_add_char(out, *text.s);
		text = em_span_skip(text, is_accent ? 2 : 1);
	}
}

void em_add_without_accents(em_buf_t *out, em_span_t text)
{
	while(text.len) {
		bool is_accent = starts_with_accent(text);

		if(!is_accent)
			em_buf_add_char(out, *text.s);
		text = em_span_skip(text, is_accent ? 2 : 1);
	}
}

em_span_t em_synonym(const char *groups, em_span_t word)
{
	char needle[LONGEST_WORD + 3] = " ";
	const char *found;

	if(!word.len || word.len > LONGEST_WORD || word.s[0] == '|')
		return EM_NO_SPAN;
	memcpy(needle + 1, word.s, word.len);
	needle[word.len + 1] = ' ';
	found = strstr(groups, needle);
	if(!found)
		return EM_NO_SPAN;
	while(*found != '|')
		found--;
	return em_span(found + 2, strcspn(found + 2, " "));
}

em_span_t em_short_word(em_span_t word)
{
	em_span_t known = em_synonym("| st saint sankt sint | ste sainte "
								 "| mt mount | ft fort | and & ",
			word);

	return known.len ? known : word;
}

void em_add_town(em_buf_t *out, em_span_t name)
{
	while(name.len) {
		em_buf_add(out, em_short_word(em_span_cut(&name, ' ')));
		if(name.len)
			em_buf_add_char(out, ' ');
	}
}

/* Not "city" or "oblast": a city and the land around it often share a name. */
static bool names_a_kind(em_span_t word)
{
	static const char kinds[] =
			"| county co cnty parish borough census area state commonwealth "
			"province prefecture region territory canton kanton freistaat land "
			"bundesland landkreis kreis lk lkr provincia provincie regione "
			"comunidad departement estado of the de di du del ";
	char storage[LONGEST_WORD + 1];
	em_buf_t bare = em_buf_fixed(storage, sizeof(storage));

	em_add_bare(&bare, word);
	return !bare.failed && em_synonym(kinds, em_buf_span(&bare)).len;
}

/* "De Kalb" begins with no kind, but "Provincia de Lugo" does. */
static bool is_link(em_span_t word)
{
	return em_synonym("| de di du del ", word).len;
}

static void add_words(em_buf_t *out, em_span_t name, bool without_kind)
{
	bool after_kind = false;

	while(name.len) {
		em_span_t word = em_span_cut(&name, ' ');

		after_kind = without_kind && names_a_kind(word)
					 && (after_kind || !is_link(word));
		if(!after_kind)
			em_add_bare(out, em_short_word(word));
	}
}

void em_add_region(em_buf_t *out, em_span_t name, bool without_kind)
{
	size_t before = out->len;

	add_words(out, name, without_kind);
	if(out->len == before)
		em_buf_add(out, name);
}

bool em_has_kind(em_span_t name)
{
	while(name.len) {
		em_span_t word = em_span_cut(&name, ' ');

		if(names_a_kind(word) && !is_link(word))
			return true;
	}
	return false;
}

bool em_spell_out_umlauts(char *name)
{
	bool found = false;

	for(char *at = name; (at = strstr(at, "\xcc\x88")); found = true) {
		*at = 'e';
		memmove(at + 1, at + 2, strlen(at + 2) + 1);
	}
	return found;
}

bool em_writes_german(const char *country)
{
	return em_synonym("| de at ch li ", em_span_z(country)).len;
}

void em_shorten_umlauts(char *name)
{
	char before = ' ';
	char last = ' ';
	char *out = name;

	for(; *name; name++) {
		if(*name != 'e' || !strchr("aou", last) || strchr("aeq", before))
			*out++ = *name;
		before = last;
		last = *name;
	}
	*out = '\0';
}
