/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys.h"

#define MAX_DIGITS 15 /* E.164 */

static void skip_any(em_span_t *rest, const char *characters)
{
	while(rest->len && *rest->s && strchr(characters, *rest->s))
		*rest = em_span_skip(*rest, 1);
}

static bool take_key(em_span_t *rest, uint64_t *key)
{
	size_t digits = 0;

	if(!em_span_take(rest, "+"))
		return false;
	while(digits < rest->len && em_is_digit(rest->s[digits]))
		digits++;
	if(!digits || digits > MAX_DIGITS || *rest->s == '0'
			|| !em_span_to_uint(em_span(rest->s, digits), 10, key))
		return false;
	*rest = em_span_skip(*rest, digits);
	return true;
}

bool em_key_parse(em_span_t text, uint64_t *key)
{
	return take_key(&text, key) && !text.len;
}

static bool take_range(em_span_t *rest, uint64_t *first, uint64_t *last)
{
	if(!take_key(rest, first))
		return false;
	*last = *first;
	skip_any(rest, " \t");
	if(!em_span_take(rest, "-"))
		return true;
	skip_any(rest, " \t");
	return take_key(rest, last);
}

static void insert(em_pool_t *pool, uint64_t first, uint64_t last)
{
	size_t place = pool->range_count++;

	for(; place > 0 && pool->ranges[place - 1].first > first; place--)
		pool->ranges[place] = pool->ranges[place - 1];
	pool->ranges[place].first = first;
	pool->ranges[place].last = last;
}

/* Returns how many keys are left. */
static uint64_t drop_repeats(em_pool_t *pool)
{
	uint64_t highest = 0;
	uint64_t size = 0;
	size_t kept = 0;

	for(size_t i = 0; i < pool->range_count; i++) {
		if(pool->ranges[i].last <= highest)
			continue;
		pool->ranges[kept] = pool->ranges[i];
		if(pool->ranges[kept].first <= highest)
			pool->ranges[kept].first = highest + 1;
		highest = pool->ranges[kept].last;
		size += highest - pool->ranges[kept++].first + 1;
	}
	pool->range_count = kept;
	return size;
}

static int read_ranges(em_span_t text, em_pool_t *pool, em_error_t *error)
{
	static const char separators[] = " \t\r\n,;";
	uint64_t first;
	uint64_t last;

	for(skip_any(&text, separators); text.len; skip_any(&text, separators)) {
		if(!take_range(&text, &first, &last))
			return em_fail(error, "is not like +15555550170-+15555550179");
		if(last < first)
			return em_fail(error, "has a range that runs backwards");
		if(pool->range_count == EM_MAX_KEY_RANGES)
			return em_fail(error, "has more than %d items", EM_MAX_KEY_RANGES);
		insert(pool, first, last);
	}
	return 0;
}

int em_pool_parse(em_span_t text, em_pool_t *pool, em_error_t *error)
{
	uint64_t size;
	int result;

	pool->range_count = pool->size = 0;
	result = read_ranges(text, pool, error);
	size = drop_repeats(pool);
	if(result == 0 && size > EM_MAX_KEYS)
		result = em_fail(error, "has more than %d numbers", EM_MAX_KEYS);
	if(result < 0)
		pool->range_count = 0;
	else
		pool->size = (size_t)size;
	return result;
}

uint64_t em_pool_key(const em_pool_t *pool, size_t index)
{
	for(size_t i = 0; i < pool->range_count; i++) {
		size_t length = pool->ranges[i].last - pool->ranges[i].first + 1;

		if(index < length)
			return pool->ranges[i].first + index;
		index -= length;
	}
	return 0;
}

bool em_pool_has(const em_pool_t *pool, uint64_t key)
{
	for(size_t i = 0; i < pool->range_count; i++)
		if(key >= pool->ranges[i].first && key <= pool->ranges[i].last)
			return true;
	return false;
}
