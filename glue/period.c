/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "period.h"

#include "../tables/values.h"

static bool read_duration(em_span_t text, int64_t *seconds)
{
	static const struct
	{
		const char *name;
		int64_t seconds;
	} units[] = {{"d", 86400}, {"h", 3600}, {"m", 60}, {"s", 1}};
	bool has_any = false;
	int number;

	*seconds = 0;
	for(size_t i = 0; i < EM_COUNT(units); i++) {
		em_span_t rest = text;

		if(em_take_digits(&rest, 1, 6, &number)
				&& em_span_take(&rest, units[i].name)) {
			*seconds += number * units[i].seconds;
			text = rest;
			has_any = true;
		}
	}
	return has_any && !text.len;
}

int em_moment_read(em_span_t text, int64_t base, time_t now, int64_t *moment,
		em_error_t *error)
{
	if(em_span_is(text, "now"))
		*moment = now;
	else if(read_duration(text, moment))
		*moment += base;
	else if(!em_value_to_time(text, moment))
		*moment = -1;
	if(*moment >= 0 && em_utc(*moment).text[0])
		return 0;
	return em_fail(error,
			"\"%.*s\" is not now, a time such as 2030-01-31T22:00+01:00, or a "
			"duration such as 2h or 1h30m",
			EM_FMT(text));
}

int em_period_read(const em_span_t *words, size_t count, time_t now,
		em_period_t *period, em_error_t *error)
{
	int64_t seconds;
	bool has_start = count > 1 || (count && !read_duration(words[0], &seconds));

	*period = (em_period_t){now, EM_FOR_EVER};
	if(has_start
			&& em_moment_read(words[0], now, now, &period->start, error) < 0)
		return -1;
	if(count > has_start
			&& em_moment_read(words[count - 1], period->start, now,
					   &period->end, error)
					   < 0)
		return -1;
	if(period->end <= period->start)
		return em_fail(error, "the end, %s, is not after the start, %s",
				em_utc(period->end).text, em_utc(period->start).text);
	if(period->end <= now)
		return em_fail(error, "the end, %s, is past: it is now %s",
				em_utc(period->end).text, em_utc(now).text);
	return 0;
}

em_utc_t em_utc(int64_t moment)
{
	time_t seconds = (time_t)moment;
	em_utc_t utc;
	struct tm parts;

	if(!gmtime_r(&seconds, &parts)
			|| !strftime(utc.text, sizeof(utc.text), "%FT%TZ", &parts))
		utc.text[0] = '\0';
	return utc;
}
