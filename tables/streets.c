/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "streets.h"

static const char directions[] =
		"| n north | s south | e east | w west | ne northeast | nw northwest "
		"| se southeast | sw southwest ";

static const char types[] =
		"| st street str strasse straat | rd road | av avenue ave avenida avda "
		"| bd boulevard blvd boul | dr drive drv | ln lane | ct court crt "
		"| pl place platz plaza plz | sq square | ter terrace terr tce "
		"| cir circle | cl close | cres crescent cr | hwy highway "
		"| pkwy parkway pky | fwy freeway | expy expressway | tpke turnpike "
		"| trl trail | way wy | aly alley | gdns gardens | grv grove gr "
		"| pde parade | rte route | xing crossing | cv cove | esp esplanade ";

/* Those that other languages put in front. */
static const char leading_types[] =
		"| av avenue ave avenida avda | bd boulevard blvd boul | rue r rua "
		"| pl place plaza pza | hwy highway | rte route | ch chemin "
		"| imp impasse | calle c c/ | via | vle viale | pzza piazza "
		"| cso corso | ul ulica | quai | cours crs | allee alle\u0301e ";

static const char ordinals[] =
		"| 1 first | 2 second | 3 third | 4 fourth | 5 fifth | 6 sixth "
		"| 7 seventh | 8 eighth | 9 ninth | 10 tenth | 11 eleventh | 12 "
		"twelfth ";

/* These two leave at least one word. */
static em_span_t take_first(em_span_t *text, const char *groups)
{
	em_span_t rest = *text;
	em_span_t known = em_synonym(groups, em_span_cut(&rest, ' '));

	if(!known.len || !rest.len)
		return EM_NO_SPAN;
	*text = rest;
	return known;
}

static em_span_t take_last(em_span_t *text, const char *groups)
{
	const char *space = memrchr(text->s, ' ', text->len);
	em_span_t known;

	if(!space)
		return EM_NO_SPAN;
	known = em_synonym(groups, em_span_between(space + 1, em_span_end(*text)));
	if(known.len)
		*text = em_span_between(text->s, space);
	return known;
}

static bool take_end(em_span_t *word, const char *end)
{
	size_t len = strlen(end);

	if(word->len <= len || memcmp(em_span_end(*word) - len, end, len) != 0)
		return false;
	word->len -= len;
	return true;
}

/* German and Dutch join it to the name. */
static em_span_t take_joined_type(em_span_t *name)
{
	if(take_end(name, "strasse") || take_end(name, "straat")
			|| take_end(name, "str"))
		return EM_SPAN("st");
	return take_end(name, "platz") ? EM_SPAN("pl") : EM_NO_SPAN;
}

em_street_t em_street_parse(em_span_t text)
{
	em_street_t street = {.after = take_last(&text, directions)};

	street.type = take_last(&text, types);
	street.before = take_first(&text, directions);
	if(!street.type.len)
		street.type = take_first(&text, leading_types);
	if(!street.type.len)
		street.type = take_joined_type(&text);
	street.name = text;
	return street;
}

/* "5" for "5th" and "fifth", and "n" for "north". */
static em_span_t plain_word(em_span_t word)
{
	em_span_t known = em_synonym(ordinals, word);

	if(word.len && em_is_digit(word.s[0])
			&& (take_end(&word, "st") || take_end(&word, "nd")
					|| take_end(&word, "rd") || take_end(&word, "th")))
		return word;
	if(!known.len)
		known = em_synonym(directions, word);
	if(!known.len)
		known = em_synonym(types, word);
	return known.len ? known : em_short_word(word);
}

/* Words run together, but "s tate" must not become "state". */
static void add_word(em_buf_t *out, em_span_t word, bool *after_direction)
{
	bool is_direction = word.len <= 2 && em_synonym(directions, word).len;

	if(!word.len)
		return;
	if(out->len && is_direction != *after_direction)
		em_buf_add_char(out, ' ');
	em_add_bare(out, word);
	*after_direction = is_direction;
}

void em_add_street(em_buf_t *out, const em_street_t *street, unsigned without)
{
	bool after_direction = false;

	if(!(without & EM_WITHOUT_DIRECTIONS))
		add_word(out, street->before, &after_direction);
	for(em_span_t rest = street->name; rest.len;)
		add_word(out, plain_word(em_span_cut(&rest, ' ')), &after_direction);
	if(!(without & EM_WITHOUT_TYPE))
		add_word(out, street->type, &after_direction);
	if(!(without & EM_WITHOUT_DIRECTIONS))
		add_word(out, street->after, &after_direction);
}
