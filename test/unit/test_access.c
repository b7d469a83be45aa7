/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/access.h"
#include "support/text_check.h"

#define LTE "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp="
#define NR "3GPP-NR-TDD;utran-cell-id-3gpp="
#define WLAN "IEEE-802.11n;i-wlan-node-id="

static void describe_entry(em_span_t entry, em_buf_t *words)
{
	em_access_t access;

	if(em_access_parse(entry, &access))
		em_access_format(&access, words);
	if(access.network_provided)
		em_buf_add_z(words, " network");
	if(access.age_s)
		em_buf_printf(words, " age=%u", (unsigned)access.age_s);
}

static void describe_typed(em_span_t text, em_buf_t *words)
{
	em_access_t access;

	if(em_access_from_text(text, &access))
		em_access_format(&access, words);
}

static void splits_cells_by_type_and_length(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("3GPP-GERAN;cgi-3gpp=00101000A00FF", "geran:001-01-10-255"),
			EM_CASE("3GPP-GERAN;cgi-3gpp=001001000A00FF",
					"geran:001-001-10-255"),
			EM_CASE("3GPP-UTRAN-FDD;utran-cell-id-3gpp=00101000A0000100",
					"utran:001-01-10-256"),
			EM_CASE("3GPP-HSPA;utran-sai-3gpp=00101000A0001;network-provided",
					"utran:001-01-10 network"),
			EM_CASE(LTE "1112233C476B4321", "lte:111-22-13252-124470049"),
			EM_CASE(LTE "11122233C476B4321", "lte:111-222-13252-124470049"),
			EM_CASE(LTE "111220133C476B4321", "lte:111-22-78788-124470049"),
			EM_CASE("3GPP-E-UTRAN-ProSe-UNR;utran-cell-id-3gpp=1112276B4321",
					"lte:111-22--124470049"),
			EM_CASE(NR "31041000A1B20000C3D4E", "nr:310-410-41394-802126"),
			EM_CASE(NR "00101000001FFFFFFFFE", "nr:001-01-1-68719476734"),
			EM_CASE(NR "00101000001000000002000000000AB", "nr:001-01-1-2"),
	};

	(void)state;
	EM_CHECK_CASES(describe_entry, cases);
}

static void reads_untidy_entries(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("3gpp-e-utran ; UTRAN-Cell-ID-3GPP = \"1112233c476b4321\"",
					"lte:111-22-13252-124470049"),
			EM_CASE("3GPP-EUTRAN;x=\"a;b\";\r\n "
					"utran-cell-id-3gpp=1112233C476B4321;",
					"lte:111-22-13252-124470049"),
			EM_CASE(LTE "11122F33C476B4321", "lte:111-22-13252-124470049"),
			EM_CASE("cgi-3gpp=00101000A00FF", "geran:001-01-10-255"),
			EM_CASE("3GPP-UTRAN;utran-sai-3gpp=00101000A0001;utran-cell-id-"
					"3gpp=00101000A0000100",
					"utran:001-01-10-256"),
			EM_CASE(LTE "1112233C476B4321;cell-info-age=60",
					"lte:111-22-13252-124470049 age=60"),
			EM_CASE(LTE "1112233C476B4321;cell-info-age=-1",
					"lte:111-22-13252-124470049 age=4294967295"),
	};

	(void)state;
	EM_CHECK_CASES(describe_entry, cases);
}

static void reads_wifi_and_fixed_lines(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(WLAN "000CF1126028", "wlan:000cf1126028"),
			EM_CASE(WLAN "\"00:0c:f1:12:60:28\"", "wlan:000cf1126028"),
			EM_CASE(WLAN "00-0C-F1-12-60-28", "wlan:000cf1126028"),
			EM_CASE(WLAN "0:c:f1:12:60:8", "wlan:000cf1126008"),
			EM_CASE(WLAN "00-0C-F1-12-60-28:Cafe", "wlan:000cf1126028"),
			EM_CASE("VDSL;dsl-location=\"Node 7; port 3, A\"",
					"dsl:Node 7; port 3, A"),
			EM_CASE("IEEE-802.3;eth-location=sw1/4", "eth:sw1/4"),
			EM_CASE("GPON;network-provided;fiber-location=olt9",
					"fiber:olt9 network"),
	};

	(void)state;
	EM_CHECK_CASES(describe_entry, cases);
}

static void leaves_out_doubtful_identifiers(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("", ""),
			EM_CASE("3GPP-E-UTRAN;network-provided", " network"),
			EM_CASE(LTE "", ""),
			EM_CASE(LTE "1112276B4321", ""),
			EM_CASE(LTE "1112233C476B432", ""),
			EM_CASE(LTE "31041000A1B20000C3D4E", ""),
			EM_CASE(LTE "0000000000000000", ""),
			EM_CASE(LTE "11A2233C476B4321", ""),
			EM_CASE(LTE "1112233C476B432G", ""),
			EM_CASE(NR "1112233C476B4321", ""),
			EM_CASE("utran-cell-id-3gpp=1112233C476B4321", ""),
			EM_CASE("3GPP2-1X;ci-3gpp2=1234567812FFFF", ""),
			EM_CASE(WLAN "00:0c:f1:12:60:28:00:01", ""),
			EM_CASE(WLAN "0:c:f1::60:28", ""),
			EM_CASE(WLAN "2:0:0:0:0:0", ""),
			EM_CASE(WLAN "000cf11260", ""),
			EM_CASE(WLAN "000cf112602800", ""),
			EM_CASE(WLAN "ffffffffffff", ""),
			EM_CASE(WLAN "02:00:00:00:00:00", ""),
			EM_CASE("ADSL;dsl-location=\"a\r\n b\"", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_entry, cases);
}

static void reads_what_people_type(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("lte:262-01-13252-124470049", "lte:262-01-13252-124470049"),
			EM_CASE("GSM:1-1-2-3", "geran:001-1-2-3"),
			EM_CASE("umts:262-001-7", "utran:262-001-7"),
			EM_CASE("lte:262-01--9", "lte:262-01--9"),
			EM_CASE("wlan:00:0C:F1:12:60:28", "wlan:000cf1126028"),
			EM_CASE("dsl:Line:1", "dsl:Line:1"),
			EM_CASE("lte:262-01", ""),
			EM_CASE("lte:1000-01-1-1", ""),
			EM_CASE("lte:262-01-4294967296-1", ""),
			EM_CASE("lte:262-01-1-1-1", ""),
			EM_CASE("cdma:262-01-1-1", ""),
			EM_CASE("eth:", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_typed, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(splits_cells_by_type_and_length),
			cmocka_unit_test(reads_untidy_entries),
			cmocka_unit_test(reads_wifi_and_fixed_lines),
			cmocka_unit_test(leaves_out_doubtful_identifiers),
			cmocka_unit_test(reads_what_people_type),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
