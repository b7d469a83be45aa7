/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which row of civic.csv, cells.csv or access.csv answers a call. */
#include "support/failing_alloc.h"
#include "support/tables_test.h"

#include <limits.h>
#include <unistd.h>

#define IN_2025 1750000000
#define IN_2035 2060000000

typedef struct
{
	const char *place, *psap, *service;
	time_t now;
} case_t;

static void expect(em_data_dir_t *dir, const case_t *cases, size_t count)
{
	for(const case_t *c = cases; c < cases + count; c++) {
		em_whereabouts_t where = {.consent = EM_CONSENT_YES};
		em_service_t service = em_sos(c->service ? c->service : "");
		em_policy_t policy = em_policy_default();
		em_decision_t decision;

		if(strchr(c->place, '='))
			assert_true(em_civic_from_text(
					em_span_z(c->place), &where.location.civic));
		else
			where.access_count =
					em_access_from_text(em_span_z(c->place), where.accesses);
		assert_true(where.access_count || where.location.civic.used);
		em_decide(dir->tables, &policy, &service, &where,
				c->now ? c->now : IN_2025, &decision);
		if(strcmp(em_id_of(decision.psap), c->psap) != 0)
			fail_msg("%s goes to \"%s\", not \"%s\": %s", c->place,
					em_id_of(decision.psap), c->psap, decision.reason);
	}
}

#define ROW(place_, psap_, ...)                     \
	{                                               \
		.place = place_, .psap = psap_, __VA_ARGS__ \
	}
#define EXPECT(...)                               \
	expect(*state, (const case_t[]){__VA_ARGS__}, \
			EM_COUNT(((const case_t[]){__VA_ARGS__})))

static const char *warnings(void **state)
{
	return ((em_data_dir_t *)*state)->warnings;
}

static void streets_match_however_they_are_written(void **state)
{
	em_load_with(*state, "civic.csv",
			"country,RD,psap\nXA,,a\nXA,High Street,b\nXA,N High St,c\n"
			"XA,Hauptstraße,d\nXA,Rue de l'Église,e\nXA,Fifth Avenue,f\n"
			"XA,Saint John's Road,g\nXA,Broadway,h\nXA,West Street,e\n");
	assert_string_equal(warnings(state), "");
	EXPECT(ROW("RD=High St.", "b"), ROW("RD=HIGH;STS=St", "b"),
			ROW("A6=High;STS=Street", "b"),
			ROW("PRD=North;RD=High;STS=St", "c"),
			ROW("PRD=S;RD=High;STS=St", "b"),
			ROW("country=XA;RD=High Road", "a"), ROW("country=XA;RD=High", "a"),
			ROW("RD=Hauptstr.", "d"), ROW("RD=Haupt-Strasse", "d"),
			ROW("RD=de l’Eglise;STS=Rue", "e"), ROW("RD=5th Ave", "f"),
			ROW("RD=St Johns Rd", "g"), ROW("RD=Broadway;STS=Ave", "h"),
			ROW("RD=W St", "e"), ROW("country=XA;RD=East Street", "a"));
}

static void the_narrowest_house_numbers_win(void **state)
{
	em_load_with(*state, "civic.csv",
			"country,RD,HNO,BLD,LMK,psap\nXA,Mill,,,,a\nXA,Mill,1-999,,,b\n"
			"XA,Mill,1 - 99 odd,,,c\nXA,Mill,2–98 (even),,,d\nXA,Mill,12,,,e\n"
			"XA,Mill,12 A,,,f\nXA,Mill,12,Tower 2,,g\nXA,,,,Airport,h\n"
			"XA,Mill,5000-,,,h\n");
	assert_string_equal(warnings(state), "");
	EXPECT(ROW("RD=Mill", "a"), ROW("RD=Mill;HNO=1000", "a"),
			ROW("RD=Mill;HNO=999", "b"), ROW("RD=Mill;HNO=100", "b"),
			ROW("RD=Mill;HNO=99", "c"), ROW("RD=Mill;HNO=1", "c"),
			ROW("RD=Mill;HNO=98b", "d"), ROW("RD=Mill;HNO=012", "e"),
			ROW("RD=Mill;HNO=12b", "e"), ROW("RD=Mill;HNO=12;HNS=a", "f"),
			ROW("RD=Mill;HNO=12;BLD=tower 2", "g"), ROW("LMK=airport", "h"),
			ROW("RD=Mill;HNO=70000", "h"), ROW("RD=Kiln;HNO=12", ""));
}

static void nena_columns_are_read(void **state)
{
	em_load_with(*state, "civic.csv",
			"Country,St_PreDir,St_Name,St_PosTyp,FromAddr,ToAddr,Parity,psap\n"
			"XA,North,Main,Street,199,101,O,a\nXA,North,Main,Street,100,198,E,"
			"b\n");
	assert_string_equal(warnings(state), "");
	EXPECT(ROW("RD=N Main St;HNO=151", "a"), ROW("RD=N Main St;HNO=100", "b"),
			ROW("RD=S Main St;HNO=151", ""), ROW("RD=N Main St;HNO=200", ""));
}

static void every_number_of_a_long_street_finds_its_range(void **state)
{
	FILE *file = em_data_dir_create(*state, "civic.csv");
	char place[64];

	fputs("country,RD,HNO,psap\n", file);
	for(int i = 0; i < 400; i++)
		fprintf(file, "XA,Long,%d-%d,%c\n", i * 13, i * 13 + 12, 'a' + i % 8);
	fclose(file);
	assert_non_null(em_data_dir_load(*state));
	assert_string_equal(warnings(state), "");
	for(int number = 0; number < 400 * 13; number++) {
		const char psap[] = {(char)('a' + number / 13 % 8), '\0'};

		snprintf(place, sizeof(place), "RD=Long;HNO=%d", number);
		EXPECT(ROW(place, psap));
	}
}

static void postcodes_have_ranges_and_prefixes(void **state)
{
	em_load_with(*state, "civic.csv",
			"country,PC,psap\nDE,81000-81999,a\nDE,81600 - "
			"81699,b\nDE,81675,c\n"
			"DE,8*,d\nDE,01xxx,e\nDE,19000..20999,f\nPL,00-001-00-999,a\n"
			"PL,01-001,b\nUS,02134-1001,a\nUS,02100-02199,b\nGB,E1,a\nGB,B*,b\n"
			"GB,E1 6,c\nCA,K1A,a\nCA,K1A-0B1,b\nNL,1012,a\nNL,1012XX,b\n");
	assert_string_equal(warnings(state), "");
	EXPECT(ROW("country=DE;PC=81000", "a"), ROW("country=DE;PC=81999", "a"),
			ROW("country=DE;PC=81600", "b"), ROW("country=DE;PC=81675", "c"),
			ROW("country=DE;PC=82000", "d"), ROW("country=DE;PC=01067", "e"),
			ROW("country=DE;PC=20095", "f"), ROW("country=DE;PC=21000", ""),
			ROW("country=PL;PC=00-950", "a"), ROW("country=PL;PC=01001", "b"),
			ROW("country=US;PC=02134-1001", "a"),
			ROW("country=US;PC=02134-1002", "b"),
			ROW("country=GB;PC=E1 7AA", "a"), ROW("country=GB;PC=E11 2AB", ""),
			ROW("country=GB;PC=E16AN", "c"), ROW("country=GB;PC=E16 1AA", ""),
			ROW("country=GB;PC=B33 8TH", "b"), ROW("country=GB;PC=BA1 1AA", ""),
			ROW("country=CA;PC=K1A 0A9", "a"),
			ROW("country=CA;PC=K1A 0B1", "b"),
			ROW("country=NL;PC=1012 AB", "a"),
			ROW("country=NL;PC=1012 XX", "b"));
}

static void states_and_counties_match_by_any_name(void **state)
{
	em_load_with(*state, "civic.csv",
			"country,A1,A2,A3,psap\nUS,Kansas,,,a\nDE,BY,,,b\nUS,IL,Cook "
			"County,,c\n"
			"US,MO,,Saint Louis,d\nDE,Thüringen,,,e\nFR,,75,,f\nCA,Québec,,,g\n"
			"ES,Comunidad de Madrid,,,h\nUS,WA,,,d\nUS,OR,Washington,,e\n");
	assert_string_equal(warnings(state), "");
	EXPECT(ROW("country=US;A1=KS", "a"), ROW("country=US;A1=US-KS", "a"),
			ROW("country=US;A1=State of Kansas", "a"),
			ROW("country=US;A1=Arkansas", ""), ROW("country=DE;A1=Bayern", "b"),
			ROW("country=DE;A1=Bavaria", "b"),
			ROW("country=DE;A1=Freistaat Bayern", "b"),
			ROW("country=DE;A1=Бавария", "b"),
			ROW("country=US;A1=Illinois;A2=Cook", "c"),
			ROW("country=US;A1=IL;A2=Cook Co.", "c"),
			ROW("country=US;A1=Missouri;A3=St. Louis", "d"),
			ROW("country=DE;A1=Thueringen", "e"),
			ROW("country=FR;A2=Paris", "f"), ROW("country=CA;A1=QC", "g"),
			ROW("country=ES;A1=MD", "h"), ROW("country=US;A1=Washington", "d"),
			ROW("country=US;A1=District of Columbia", ""),
			ROW("country=US;A1=OR;A2=WA", ""));
}

static void the_row_that_is_spelt_like_the_call_wins(void **state)
{
	em_load_with(*state, "civic.csv",
			"country,A1,A2,psap\nUS,MD,Baltimore "
			"County,a\nUS,MD,Baltimore,b\n");
	em_assert_holds(warnings(state),
			"line 3: line 2 names another PSAP for what may be");
	EXPECT(ROW("A1=Maryland;A2=Baltimore", "b"),
			ROW("A1=MD;A2=Baltimore County", "a"),
			ROW("A1=MD;A2=Baltimore Co", "a"));
}

static void without_iso_codes_names_match_as_written(void **state)
{
	em_data_dir_t *dir = *state;

	dir->options.share_directory = dir->path;
	em_load_with(dir, "civic.csv", "country,A1,psap\nUS,Kansas,a\n");
	em_assert_holds(dir->warnings, "without the package iso-codes");
	EXPECT(ROW("A1=kansas", "a"), ROW("A1=KS", ""));
}

static void rows_hold_for_their_service_and_dates(void **state)
{
	em_data_dir_put(*state, "civic.csv",
			"country,A1,A3,Effective,Expire,psap\nXA,W,,,,a\nXA,W,,2030-01-01,,"
			"b\n"
			"XA,W,Old,,2021-01-01,c\n");
	em_data_dir_put(*state, "access.csv",
			"kind,id,service,Expire,psap\ndsl,x,sos.fire,,a\ndsl,x,,2030-01-01,"
			"b\n");
	em_load_with(*state, "cells.csv",
			"radio,mcc,net,area,cell,service,Effective,Expire,psap\n"
			"LTE,1,1,1,1,sos.fire,,,a\nLTE,1,1,1,2,,,,b\nLTE,1,1,1,2,,2030-01-"
			"01,,c\n"
			"LTE,1,1,1,3,,,2021-01-01,d\n,1,1,1,3,,,,e\n"
			"LTE,1,1,1,,sos.marine,,,f\n");
	assert_string_equal(warnings(state), "");
	EXPECT(ROW("A1=W;A3=Old", "a"), ROW("A1=W;A3=Old", "c", .now = 1),
			ROW("A1=W", "b", .now = IN_2035), ROW("dsl:x", "b"),
			ROW("dsl:x", "a", .service = ".fire"),
			ROW("dsl:x", "", .now = IN_2035),
			ROW("lte:001-01-1-1", "a", .service = ".fire.forest"),
			ROW("lte:001-01-1-1", "", .service = ".police"),
			ROW("lte:001-01-1-1", ""), ROW("lte:001-01-1-2", "b"),
			ROW("lte:001-01-1-2", "c", .now = IN_2035),
			ROW("lte:001-01-1-2", "f", .service = ".marine"),
			ROW("lte:001-01-1-3", "e"), ROW("lte:001-01-1-3", "d", .now = 1));
}

static void empty_columns_cost_no_memory(void **state)
{
	size_t plain =
			em_tables_counts(em_load_with(*state, "cells.csv",
									 "mcc,net,area,cell,psap\n1,1,1,1,a\n"))
					.bytes;

	em_load_with(*state, "cells.csv",
			"mcc,net,area,cell,psap,service,Expire\n1,1,1,1,a,,\n");
	assert_int_equal(
			em_tables_counts(((em_data_dir_t *)*state)->tables).bytes, plain);
}

static void a_cell_may_be_a_station_and_a_sector(void **state)
{
	em_load_with(*state, "cells.csv",
			"mcc,mnc,tac,eNodeB ID,Cell "
			"ID,psap\n1,01,7,3,233,a\n1,01,7,4,1025,b\n");
	EXPECT(ROW("lte:001-01-7-1001", "a"), ROW("lte:001-01-7-233", ""),
			ROW("lte:001-01-7-1025", "b"));
	em_load_with(*state, "cells.csv",
			"mcc,mnc,gNB ID,gNB ID "
			"length,Sector,psap\n1,01,5,22,1,a\n1,01,5,32,1,b\n");
	assert_string_equal(warnings(state), "");
	EXPECT(ROW("nr:001-01-7-81921", "a"), ROW("nr:001-01-7-81", "b"));
	em_load_with(
			*state, "cells.csv", "mcc,mnc,gNodeB,sector,psap\n1,01,5,1,a\n");
	em_assert_holds(
			warnings(state), "line 2: the gNodeB id is taken to have 24 bits");
	EXPECT(ROW("nr:001-01-7-20481", "a"));
}

static void a_range_of_postcodes_gets_its_zeros_back(void **state)
{
	em_load_with(*state, "civic.csv",
			"country,PC,PC_from,PC_to,psap\nDE,,1067,1328,a\nUS,2108-2137,,,b\n"
			"DE,9000 to 10115,,,c\nUS,660-662,,,d\nUS,9000*-9001*,,,e\n"
			"AT,1010-1230,,,f\n");
	em_assert_holds(warnings(state), "is read as 01067..01328");
	em_assert_holds(warnings(state), "line 5: PC \"660-662\" is read as pre");
	assert_null(strstr(warnings(state), "line 6"));
	EXPECT(ROW("country=DE;PC=01100", "a"), ROW("country=DE;PC=12043", ""),
			ROW("country=US;PC=02110", "b"), ROW("country=US;PC=21201", ""),
			ROW("country=DE;PC=09111", "c"), ROW("country=US;PC=66044", "d"),
			ROW("country=US;PC=90012", "e"), ROW("country=AT;PC=1020", "f"));
}

static void a_city_in_a2_is_not_the_county_around_it(void **state)
{
	em_load_with(*state, "civic.csv",
			"country,A2,A3,psap\nDE,Landkreis München,,a\nDE,,München,b\n"
			"US,Baltimore County,,a\nUS,,Baltimore,b\nUS,Cook County,,c\n");
	EXPECT(ROW("country=DE;A2=München", "b"),
			ROW("country=DE;A2=Landkreis München", "a"),
			ROW("country=US;A2=Baltimore", "b"),
			ROW("country=US;A2=Baltimore Co", "a"),
			ROW("country=US;A2=Cook", "c"));
}

static void dates_and_ranges_come_before_spelling(void **state)
{
	em_load_with(*state, "civic.csv",
			"country,A1,A2,RD,HNO,Effective,psap\n"
			"US,Kansas,Douglas County,,,,a\nUS,KS,Douglas,,,2026-01-01,b\n"
			"US,,,Main St,1-99,,c\nUS,,,Main Street,20-60,,d\n"
			"US,MD,Baltimore County,,,,e\nUS,MD,Baltimore,,,2020-01-01,f\n");
	em_assert_holds(warnings(state), "line 7: line 6 names another PSAP");
	EXPECT(ROW("A1=Kansas;A2=Douglas County", "a"),
			ROW("A1=Kansas;A2=Douglas County", "b", .now = IN_2035),
			ROW("RD=Main St;HNO=30", "d"),
			ROW("A1=MD;A2=Baltimore County", "e"),
			ROW("A1=MD;A2=Baltimore", "f"));
}

static void a_narrow_range_comes_before_a_coarse_column(void **state)
{
	em_load_with(*state, "civic.csv",
			"country,A1,PC,RD,HNO,psap\nDE,BY,80000-87999,,,a\nDE,,81675,,,b\n"
			"DE,,82000-83999,,,c\nDE,BY,,Ring,1-99,d\nDE,,,Ring,12,e\n"
			"DE,,,Ring,20-60,f\nDE,,,Ring,1-99,g\n");
	EXPECT(ROW("A1=BY;PC=81675", "b"), ROW("A1=BY;PC=83000", "c"),
			ROW("A1=BY;PC=84000", "a"), ROW("A1=BY;RD=Ring;HNO=12", "e"),
			ROW("A1=BY;RD=Ring;HNO=30", "f"), ROW("A1=BY;RD=Ring;HNO=70", "d"));
}

static void a_street_column_that_may_be_a_remark_gets_a_warning(void **state)
{
	em_load_with(*state, "civic.csv",
			"country,A3,psap,Street\nDE,Bonn,a,Ring\nDE,Bonn,b,\nDE,Ulm,a,"
			"Ring\n");
	em_assert_holds(warnings(state), "line 4: the place has no row without");
	assert_null(strstr(warnings(state), "line 2"));
	em_load_with(*state, "civic.csv", "country,A3,psap,RD\nDE,Ulm,a,Ring\n");
	assert_string_equal(warnings(state), "");
}

static void a_half_filled_row_does_not_widen(void **state)
{
	static const char *const cases[][3] = {{",19999,,,,,,", "", "PC_to"},
			{",,,N,,,,", "", "PRD"}, {",,,,,St,,", "", "STS"},
			{",,,,Ring,,1,5", "a", "HNO_from"},
			{"20000,,10115,,,,,", "a", "PC_from"}};
	char text[128];

	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		snprintf(text, sizeof(text),
				"PC_from,PC_to,PC,PRD,RD,STS,HNO,HNO_from,country,psap\n%s,DE,"
				"a\n",
				cases[i][0]);
		em_load_with(*state, "civic.csv", text);
		em_assert_holds(warnings(state), cases[i][2]);
		EXPECT(ROW("country=DE;PC=10115;RD=Ring;HNO=1", cases[i][1]));
	}
}

static void a_date_may_begin_with_its_day(void **state)
{
	em_load_with(*state, "civic.csv",
			"country,Effective,Expire,psap\nXA,01.02.2030,,a\n"
			"XA,,1.2.2030 00:00,b\n");
	assert_string_equal(warnings(state), "");
	EXPECT(ROW("country=XA", "b", .now = 1896134399),
			ROW("country=XA", "a", .now = 1896134400));
}

static void everyday_spellings_match(void **state)
{
	em_load_with(*state, "civic.csv",
			"country,A1,A2,A3,RD,HNO,psap\nDE,NW,,,,,a\nUS,DC,,,,,b\n"
			"DE,,Kreis Düren,,,,c\nDE,,,,Müllerstraße,,d\nDE,,,Münster,,,e\n"
			"FR,,,Saint-Étienne,,,f\nFR,,1,,,,g\nFR,,,,Allée des Roses,,h\n"
			"FR,,,,Quai de Bondy,,a\nGB,,,,Mill Lane,all,b\nUS,,,,State St,,c\n"
			"DE,,,,Neustraße,,d\nUS,,,,NE Oak St,,e\nFR,,,Sénas,,,a\n"
			"FR,,,Senas,,,b\n");
	assert_string_equal(warnings(state), "");
	EXPECT(ROW("country=DE;A1=NRW", "a"),
			ROW("country=US;A1=Washington, D.C.", "b"),
			ROW("country=DE;A2=Dueren", "c"),
			ROW("country=DE;RD=Muellerstrasse", "d"),
			ROW("country=DE;RD=Neue Str", ""),
			ROW("country=DE;A3=Muenster", "e"),
			ROW("country=DE;A3=Munster", ""),
			ROW("country=FR;A3=ST ETIENNE", "f"),
			ROW("country=FR;A3=SENAS", "b"), ROW("country=FR;A2=01", "g"),
			ROW("country=FR;RD=des Roses;STS=Allee", "h"),
			ROW("country=FR;RD=de Bondy;STS=Quai", "a"),
			ROW("country=GB;RD=Mill Lane", "b"),
			ROW("country=US;RD=S Tate St", ""),
			ROW("country=US;RD=North East Oak St", "e"));
}

static void the_more_exact_of_two_cell_columns_counts(void **state)
{
	em_load_with(*state, "cells.csv",
			"mcc,mnc,eNodeB ID,Sector,Local Cell ID,psap\n1,01,3,1,11,a\n");
	em_assert_holds(warnings(state), "\"Local Cell ID\"");
	EXPECT(ROW("lte:001-01-7-779", "a"), ROW("lte:001-01-7-769", ""));
	em_load_with(*state, "cells.csv",
			"mcc,mnc,tac,cell id,ECI,NCI,psap\n1,01,7,2,\"770\",,a\n"
			"1,01,7,3,,90000,b\n1,01,7,4,0x304,,c\n1,01,7,5,770,,d\n");
	em_assert_holds(warnings(state), "\"ECI\"");
	EXPECT(ROW("lte:001-01-7-770", "a"), ROW("nr:001-01-7-90000", "b"),
			ROW("lte:001-01-7-4", "c"));
	em_load_with(*state, "cells.csv",
			"mcc,mnc,eNB/gNB ID,Sector,Technology,psap\n1,01,5,1,NR,a\n"
			"1,01,5,1,LTE,b\n1,01,6,1,FDD,c\n");
	em_assert_holds(warnings(state), "line 4: the station is taken for an eN");
	EXPECT(ROW("nr:001-01-7-20481", "a"), ROW("lte:001-01-7-1281", "b"),
			ROW("lte:001-01-7-1537", "c"));
}

static void a_station_without_sector_or_area_is_skipped(void **state)
{
	em_load_with(*state, "cells.csv",
			"mcc,mnc,eNodeB,Sector,psap\n1,01,3,1,a\n1,01,4,,b\n1,01,,1,c\n");
	em_assert_holds(warnings(state), "line 3: skipped");
	EXPECT(ROW("lte:001-01-7-769", "a"), ROW("lte:001-01-7-1025", ""));
}

static void files_csv_speaks_for_a_whole_file(void **state)
{
	em_data_dir_t *dir = *state;

	dir->options.id_property = "other";
	em_data_dir_put(dir, "Fire.geojson",
			FEATURE("`code`:`a`,`other`:`b`", BOX(0, 0, 1, 1)));
	em_data_dir_put(dir, "civic.csv",
			"country,A3,psap\nXA,\xa3\xf3"
			"d\x9f,c\n");
	em_load_with(dir, "files.csv",
			"file,service,id_property,Expire,code_page\nfire.geojson,sos.fire,"
			"code,1971-01-01,\n"
			"civic.csv,sos.police,,,CP1250\n");
	assert_string_equal(dir->warnings, "");
	em_assert_holds(em_describe_tables(dir->tables),
			"area () sos.fire psap=a until 31536000");
	EXPECT(ROW("A3=Łódź", "c", .service = ".police"), ROW("A3=Łódź", ""));
}

static void what_a_release_left_alone_gets_only_a_warning(void **state)
{
	static const char *const cases[][3] = {
			{"files.csv", "path,size\nx,1\n",
					"no header row with a column \"file\""},
			{"files.csv", "PK\3\4", "the file is not read"},
			{"files.csv", "file\ngone.geojson\n",
					"line 2: gone.geojson is not among"},
			{"files.csv", "file,code_page\npsaps.csv,klingon\n",
					"it is left out"},
			{"callers.csv", "\x1f\x8b", "the file is not read"},
			{"civic.csv", "country,RD,rd,psap\nXA,x,y,a\n", "the first counts"},
			{"civic.csv", "country,Expire,psap\nXA,soon,a\n,a note,\n",
					"is not a date"},
			{"civic.csv", "country,RD,HNO,psap\nXA,x,01-Sept,a\n",
					"no number or range"},
			{"civic.csv", "country,PC,psap\nDE,81999-81000,a\n", "is no range"},
			{"civic.csv",
					"country,PC,psap\nDE,81000-81999,a\nDE,81000 to 81999,b\n",
					"that one counts"},
			{"civic.csv", "psap,country\na,XA\n#N/A,XB\n",
					"line 3: skipped: it begins with"},
			{"civic.csv", "country,A3,psap\nXA,#REF!,a\n", "line 2: N/A or"},
			{"civic.csv", "country,Valid To,psap\nXA,2020-01-01,a\n",
					"name it Expire"},
			{"cells.csv", "mcc,net,area,cell,service,psap\n1,1,1,1,VoLTE,a\n",
					"is left out"},
			{"cells.csv", "mcc,net,area,cell,eNB,psap\n1,1,1,1,Hilltop,a\n",
					"make no cell id"},
			{"cells.csv",
					"radio,mcc,net,area,cell,eNB,psap\nLTE,1,1,1,1,1,a\nLTE,1,"
					"1,1,257,,b\n",
					"that one counts"},
	};

	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		em_load_with(*state, cases[i][0], cases[i][1]);
		em_assert_holds(warnings(state), cases[i][2]);
		em_data_dir_remove(*state, cases[i][0]);
	}
}

static void callers_csv_twice_or_unreadable_is_no_refusal(void **state)
{
	em_data_dir_t *dir = *state;
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/files.csv", dir->path);
	assert_int_equal(symlink("gone", path), 0);
	em_data_dir_put(dir, "Callers.csv", "caller,psap\n100,a\n101,a\n");
	em_load_with(dir, "callers.csv", "caller,psap\n100,b\n");
	em_assert_holds(dir->warnings, "files.csv: cannot open");
	em_assert_holds(dir->warnings, "both Callers.csv and callers.csv exist");
	assert_int_equal(em_tables_counts(dir->tables).callers, 1);
}

static void each_allocation_may_fail(void **state)
{
	em_data_dir_t *dir = *state;
	em_failing_alloc_t scratch = {.failed = true};

	em_data_dir_put(dir, "files.csv", "file,service\ncivic.csv,sos.fire\n");
	em_data_dir_put(dir, "civic.csv",
			"country,A1,A3,PC,Street,HNO,psap\nDE,BY,,8*,x,1-9,a\nDE,,Köln,,,,"
			"a\n");
	em_data_dir_put(dir, "cells.csv",
			"mcc,net,area,cell,service,psap\n1,1,1,1,,a\n1,1,1,1,sos.fire,b\n");
	dir->options.share_directory = "test/fuzz/share";
	dir->options.scratch = &scratch.alloc;
	for(size_t turn = 1; scratch.failed; turn++) {
		em_failing_alloc_init(&scratch, turn);
		em_data_dir_load(dir);
		assert_int_equal(dir->tables == NULL, scratch.failed);
		assert_int_equal(scratch.live, 0);
	}
	EXPECT(ROW("A1=Upland;PC=80331;RD=x;HNO=2", "a", .service = ".fire"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			TABLES_TEST(streets_match_however_they_are_written),
			TABLES_TEST(the_narrowest_house_numbers_win),
			TABLES_TEST(nena_columns_are_read),
			TABLES_TEST(every_number_of_a_long_street_finds_its_range),
			TABLES_TEST(postcodes_have_ranges_and_prefixes),
			TABLES_TEST(states_and_counties_match_by_any_name),
			TABLES_TEST(the_row_that_is_spelt_like_the_call_wins),
			TABLES_TEST(without_iso_codes_names_match_as_written),
			TABLES_TEST(rows_hold_for_their_service_and_dates),
			TABLES_TEST(empty_columns_cost_no_memory),
			TABLES_TEST(a_cell_may_be_a_station_and_a_sector),
			TABLES_TEST(a_range_of_postcodes_gets_its_zeros_back),
			TABLES_TEST(a_city_in_a2_is_not_the_county_around_it),
			TABLES_TEST(dates_and_ranges_come_before_spelling),
			TABLES_TEST(a_narrow_range_comes_before_a_coarse_column),
			TABLES_TEST(a_street_column_that_may_be_a_remark_gets_a_warning),
			TABLES_TEST(a_half_filled_row_does_not_widen),
			TABLES_TEST(a_date_may_begin_with_its_day),
			TABLES_TEST(everyday_spellings_match),
			TABLES_TEST(the_more_exact_of_two_cell_columns_counts),
			TABLES_TEST(a_station_without_sector_or_area_is_skipped),
			TABLES_TEST(files_csv_speaks_for_a_whole_file),
			TABLES_TEST(what_a_release_left_alone_gets_only_a_warning),
			TABLES_TEST(callers_csv_twice_or_unreadable_is_no_refusal),
			TABLES_TEST(each_allocation_may_fail),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
