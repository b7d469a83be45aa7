/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "rows.h"

#include "../../../routing/by_caller.h"

#define PSAPS 100
#define RANGES_A_STREET 10
#define STREETS_A_TOWN 1000
#define HOUSES_A_RANGE 20

static const em_service_t sos = {EM_SOS};

static void write_psaps(const em_data_dir_t *dir)
{
	FILE *out = em_data_dir_create(dir, "psaps.csv");

	fputs("id,uri\n", out);
	for(int i = 0; i < PSAPS; i++)
		fprintf(out, "%d,sip:%d@psap.example.org\n", i, i);
	fclose(out);
}

static bool is_psap_of(
		const em_tables_t *tables, size_t n, const em_psap_t *psap)
{
	return psap == em_tables_psap(tables, n % PSAPS);
}

static void name_caller(size_t n, char *name, size_t size)
{
	if(n % 10)
		snprintf(name, size, "tel:+999%09zu", n);
	else
		snprintf(name, size, "2001:db8:%zx:%zx::1", n >> 16, n & 0xffff);
}

void write_callers(const em_data_dir_t *dir, size_t count)
{
	FILE *out = em_data_dir_create(dir, "callers.csv");
	char name[64];

	write_psaps(dir);
	fputs("caller,psap,country,A1,A3,RD,HNO\n", out);
	for(size_t n = 0; n < count; n++) {
		name_caller(n, name, sizeof(name));
		fprintf(out, "%s%s,%zu,US,KS,Town %zu,Elm %zu Street,%zu\n", name,
				n % 10 ? "" : "/64", n % PSAPS, n / 10000, n % 1000, n % 97);
	}
	fclose(out);
}

bool finds_nth_caller(const em_tables_t *tables, size_t n)
{
	em_caller_t caller = {.identity_count = 0};
	em_caller_row_t row;
	char name[64];

	name_caller(n, name, sizeof(name));
	return em_caller_add(&caller, em_span_z(name))
		   && em_caller_find(tables, &caller, (em_occasion_t){&sos, 0}, &row)
		   && is_psap_of(tables, n, row.psap);
}

void write_streets(const em_data_dir_t *dir, size_t count)
{
	FILE *out = em_data_dir_create(dir, "civic.csv");

	write_psaps(dir);
	fputs("country,A1,A3,RD,HNO,psap\n", out);
	for(size_t n = 0; n < count; n++) {
		size_t street = n / RANGES_A_STREET;
		size_t first = n % RANGES_A_STREET * HOUSES_A_RANGE + 1;

		fprintf(out, "US,Kansas,Town %zu,N Elm %zu Street,%zu-%zu,%zu\n",
				street / STREETS_A_TOWN, street % STREETS_A_TOWN, first,
				first + HOUSES_A_RANGE - 1, n % PSAPS);
	}
	fclose(out);
}

bool finds_nth_street(const em_tables_t *tables, size_t n)
{
	const em_policy_t policy = em_policy_default();
	em_whereabouts_t where = {.consent = EM_CONSENT_YES};
	size_t street = n / RANGES_A_STREET;
	em_decision_t decision;
	char text[128];

	snprintf(text, sizeof(text),
			"country=US;A1=KS;A3=Town %zu;PRD=North;RD=Elm %zu;STS=St;HNO=%zu",
			street / STREETS_A_TOWN, street % STREETS_A_TOWN,
			n % RANGES_A_STREET * HOUSES_A_RANGE + 7);
	em_civic_from_text(em_span_z(text), &where.location.civic);
	em_decide(tables, &policy, &sos, &where, 0, &decision);
	return is_psap_of(tables, n, decision.psap);
}
