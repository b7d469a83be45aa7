/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The CSV files as they come from spreadsheets, and broken ones. */
#include "support/tables_test.h"

#include <iconv.h>

#define CELLS "radio,mcc,net,area,cell,lon,lat,psap\n"
#define CELL_READ "lte:262-1-13252-124470049 at 48.137 -11.575 psap=\n"

typedef struct
{
	const char *file, *text, *expected;
} case_t;

static void expect_only_rows(em_data_dir_t *dir, const char *expected)
{
	const char *after_psaps = "psap h <sip:h@example.org> () fallback=\n";
	const char *described = em_describe_tables(dir->tables);
	const char *rows = strstr(described, after_psaps);

	assert_string_equal(
			rows ? rows + strlen(after_psaps) : described, expected);
}

static void untidy_files_read_like_the_clean_one(void **state)
{
	static const char *const files[] = {
			CELLS "LTE,262,1,13252,124470049,-11.575,48.137,\n",
			"\xef\xbb\xbf" CELLS "LTE,262,1,13252,124470049,-11.575,48.137",
			"radio,mcc,net,area,cell,lon,lat\r\nLTE,262,1,13252,124470049,-11."
			"575,48.137\r\n\x1a",
			"radio,mcc,net,area,cell,lon,lat\rlte,262,1,13252,124470049,-11."
			"575,48.137\r",
			"sep=;\nradio;mcc;net;area;cell;lon;lat\nLTE;262;1;13252;124470049;"
			"-11,575;48,137\n",
			"radio\tmcc\tnet\tarea\tcell\tunit\tlon\tlat\nLTE\t262\t1\t13252\t1"
			"24470049\t\t-11.575\t48.137\n",
			"radio|mcc|net|area|cell|lon|lat\n4G|262|1|13252|124470049|-11.575|"
			"48.137\n",
			" Radio , MCC,`Net`,AREA ,Cell_ID, Longitude,Latitude\n LTE , 262 "
			",`1`, `13252` ,124470049,`-11,575`,48.137\n",
			"Cells, as of `May\n\n,,,\n" CELLS "\n,,,,,,,\n# a "
			"remark\nLTE,262,1,13252,124470049,-11.575,48.137,,,\n \n",
			"note,lat,lon,cell,tac,mnc,mcc,radio\n`a, "
			"``b``\nc`,48.137,-11.575,124470049,13252,1,262,LTE\n",
			CELLS "LTE,262.0,=`1`,`13,252`,124.470.049,\xe2\x88\x92"
				  "11.575,\xc2\xa0"
				  "48.137\xc2\xb0,\n",
			CELLS "LTE,2.62E+02,'1,13 252,1.24470049E+08,-1.1575e1,+48.137,\n",
			CELLS "LTE,262,1,13252,124470049,-11.575,48.137,NULL\n",
			CELLS "LTE,262,1,13252,124470049,-11.575,48.137,\\N\n",
			"RAT,MCC,MNC,TAC,ECI,Long,Lat\nLTE,262,1,13252,124470049,-11.575,"
			"48.137\n",
			CELLS "LTE,262,1,13252,124470049,348.425,48.137,\n",
			CELLS "LTE,262,1,13252,124470049,-11.575,48.137,\n" CELLS
				  "LTE,262,1,13252,124470049,-11.575,48.137,\n",
			"LTE,262,1,13252,124470049,0,-11.575,48.137,1000,3,1,1459692344,"
			"1700000000,0\n",
	};
	em_data_dir_t *dir = *state;

	for(size_t i = 0; i < EM_COUNT(files); i++) {
		em_load_with(dir, "cells.csv", files[i]);
		expect_only_rows(dir, CELL_READ);
		assert_string_equal(dir->warnings, "");
	}
}

static void values_are_read(void **state)
{
	static const case_t cases[] = {
			{"numbers.csv",
					"number,service\n000,\n08,sos.fire\n'0118,\n=`017`,\n",
					"number 000 sos mcc=0\nnumber 08 sos.fire mcc=0\nnumber "
					"0118 sos mcc=0\nnumber 017 sos mcc=0\n"},
			{"numbers.csv",
					"number,service,mcc,action\n110.0,URN:Service:SOS.Police,"
					"262,380\n1-1-8,,,Accept\n#77,,,\n",
					"number 110 sos.police mcc=262 380\nnumber 118 sos "
					"mcc=0\nnumber #77 sos mcc=0\n"},
			{"civic.csv",
					"Country;A 1;Postal "
					"Code;PSAP;Service\nDE;Sachsen;01067;A;urn:service:sos."
					"fire\n",
					"address country=DE A1=Sachsen PC=01067 sos.fire psap=a\n"},
			{"civic.csv",
					"country,A1,A2,A3,A4,ZIP "
					"code,ServiceURN,psap_id\nUSA,<Null>,*,-,NULL,02134,sos."
					"fire,a\n",
					"address country=USA PC=02134 sos.fire psap=a\n"},
			{"civic.csv", "country,A3,City,psap\nDE,Null,x,a\n",
					"address country=DE A3=Null sos psap=a\n"},
			{"civic.csv", "country,psap\nDE,a\nde,a\n",
					"address country=DE sos psap=a\n"},
			{"access.csv",
					"kind,id,psap,lat,lon\nWLAN,00-00-5E-00-53-01,,1.5,2\ndsl,`"
					"0042;x`,b,,\n",
					"wlan:00005e005301 at 1.5 2 psap=\ndsl:0042;x psap=b\n"},
			{"cells.csv", CELLS "NR,310,010,16777215,68719476735,,,a\n",
					"nr:310-010-16777215-68719476735 psap=a\n"},
			{"cells.csv", CELLS "GSM,262,01,7,,1,2,\nGSM,262,01,7,,,,b\n",
					"geran:262-01-7 at 2 1 psap=b\n"},
			{"cells.csv", CELLS, ""},
			{"psaps.csv",
					"id,uri,name,via,fallback\nx,<tel:+15555550100>,`The "
					"``X``\nroom`,IBCF,y\ny,sips:y@example.org,,,x\ny,sips:y@"
					"example.org,,,x\n",
					"psap x <tel:+15555550100> (The \"X\" room) ibcf "
					"fallback=y\npsap y <sips:y@example.org> () fallback=x\n"},
	};
	em_data_dir_t *dir = *state;

	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		em_load_with(dir, cases[i].file, cases[i].text);
		expect_only_rows(dir, cases[i].expected);
		assert_string_equal(dir->warnings, "");
		em_data_dir_remove(dir, cases[i].file);
	}
}

static void doubtful_rows_get_a_warning(void **state)
{
	static const case_t cases[] = {
			{"cells.csv",
					CELLS "CDMA,310,4183,1,2,3,4,\nCDMA,310,4183,1,3,3,4,\n",
					"cells.csv, line 2: skipped: the radio is not GSM, UMTS, "
					"LTE or NR (and 1 more like it)\n"},
			{"cells.csv", CELLS "LTE,262,1,2,3,,\nLTE,262,1,2,4,N/A,#N/A\n",
					"line 2: skipped: the cell has neither a position nor a "
					"psap (and 1 more like it)"},
			{"cells.csv", CELLS "LTE,1,1,1,1,0,0,\n",
					"cells.csv, line 2: skipped: the position is 0, 0\n"},
			{"cells.csv", CELLS "LTE,1,1,1,1,2,2,\nLTE,1,1,1,1,3,3,\n",
					"line 3: the cell is listed again"},
			{"access.csv", "kind,id,lat,lon\neth,x,1,1\neth,X,2,2\n",
					"line 3: the id is listed again"},
			{"access.csv", "kind,id,lat,lon\neth,x,0,0\n", "line 2: skipped"},
			{"numbers.csv", "number,service\n119,sos.fire\n119,sos.ambulance\n",
					"line 3: number 119 is listed again"},
			{"civic.csv", "country,PC,psap\nDE,1067,a\n",
					"line 2: PC 1067 is short"},
			{"civic.csv", "Title\ncountry,A1,City,psap\nDE,Bayern,Passau,a\n",
					"line 2: column \"City\" is not read: if calls are to be "
					"routed on it, name it A3"},
			{"civic.csv", "country,A1 (state),psap\nDE,Bayern,a\n",
					"line 1: column \"A1 (state)\" is not read"},
			{"areas.json", "{}", "areas.json: not read"},
			{"cells.csv.txt", "", "cells.csv.txt: not read"},
			{"Civic.xlsx", "", "Civic.xlsx: not read"},
			{"civic.csv", "\n", "civic.csv: the file is empty"},
	};
	em_data_dir_t *dir = *state;

	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		em_load_with(dir, cases[i].file, cases[i].text);
		em_assert_holds(dir->warnings, cases[i].expected);
		em_data_dir_remove(dir, cases[i].file);
	}
}

static const case_t broken[] = {
		{"cells.csv", "Title\nradio,mcc,area,cell\n",
				"line 2: no header row with a column \"net\""},
		{"cells.csv", "mcc,net,area,cell,lat,LAT\n",
				"line 1: two columns are named \"lat\""},
		{"cells.csv", CELLS "LTE,262,1,2,3,11,5,48,1\n",
				"line 2: 9 fields, but the header has 8"},
		{"cells.csv", CELLS "\nLTE,`262,1,2,3,11,48\n",
				"line 3: a quote is not closed"},
		{"cells.csv", CELLS "LTE,`26`2,1,2,3,11,48\n",
				"line 2: a quote is not closed, or text follows"},
		{"cells.csv", "x," CELLS "`\n`,LTE,1,1,1,1,1,1\r\n,LTE,,1,1,1,1,1\n",
				"line 4: mcc is empty"},
		{"cells.csv", CELLS "LTE,1000,1,2,3,11,48\n",
				"line 2: mcc \"1000\" is not a number from 0 to 999"},
		{"cells.csv", CELLS "LTE,262,1,33C4,3,11,48\n",
				"line 2: area \"33C4\" is not"},
		{"cells.csv", CELLS "LTE,262,1,2,1.24E+08,11,48\n",
				"line 2: cell \"1.24E+08\" is not"},
		{"cells.csv", CELLS "LTE,262,1,2,86.000,11,48\n",
				"line 2: cell \"86.000\" is not"},
		{"cells.csv", CELLS "GSM,262,1,,3,11,48\n", "line 2: area is empty"},
		{"cells.csv", CELLS "LTE,262,1,,,11,48\n", "line 2: area is empty"},
		{"cells.csv", CELLS "LTE,262,1,2,3,NaN,4\n",
				"line 2: lon \"NaN\" is not in decimal degrees"},
		{"cells.csv", CELLS "LTE,262,1,2,3,40,-105\n",
				"line 2: latitude -105 is beyond 90 degrees, so latitude "
				"and longitude seem swapped"},
		{"cells.csv", CELLS "LTE,262,1,2,3,691000,5334000\n",
				"line 2: longitude 691000, latitude 5334000 are not "
				"degrees, so they seem projected"},
		{"cells.csv", CELLS "LTE,1,1,1,1,,,a\nLTE,1,1,1,1,,,b\n",
				"line 3: an earlier row names another PSAP"},
		{"cells.csv", CELLS "LTE,1,1,1,1,,,z\n",
				"line 2: PSAP \"z\" is not in psaps.csv"},
		{"cells.csv", "\x1f\x8b\x08", "this is a gzip file"},
		{"cells.csv", "PK\3\4", "this is a workbook"},
		{"numbers.csv", "number,service\nhelp,\n",
				"line 2: number \"help\" cannot be dialled"},
		{"numbers.csv", "number,service\n,sos\n", "line 2: number is empty"},
		{"numbers.csv", "number,service\n0,\n",
				"line 2: number \"0\" has one digit"},
		{"numbers.csv", "number,service\n110,police\n",
				"line 2: service \"police\" is not"},
		{"numbers.csv", "number,service\n110,urn:service:sosx\n",
				"line 2: service"},
		{"numbers.csv", "number,service\n110,urn:service:sos.po lice\n",
				"line 2: service"},
		{"numbers.csv", "number,service,action\n110,,drop\n",
				"line 2: action \"drop\" is neither"},
		{"civic.csv", "country,psap\nGermany,a\n",
				"line 2: country \"Germany\" is not"},
		{"civic.csv", "country,psap\nDE,\n", "line 2: psap is empty"},
		{"civic.csv", "country,A3,psap\nDE,Köln,a\nDE,KÖLN,b\n",
				"line 3: line 2 names another PSAP"},
		{"access.csv", "kind,id,psap\nlte,1,a\n",
				"line 2: kind \"lte\" is not"},
		{"access.csv", "kind,id,psap\nwlan,5.3E+11,a\n",
				"line 2: id \"5.3E+11\" is not a BSSID"},
		{"psaps.csv", "id,uri\n,sip:a@example.org\n", "line 2: id is empty"},
		{"psaps.csv", "id,uri\na,\n", "line 2: uri is empty"},
		{"psaps.csv", "id,uri\na,http://example.org\n",
				"line 2: \"http://example.org\" is not a valid"},
		{"psaps.csv", "id,uri\na,`sip:a@example.org\r\nTo: x`\n",
				"line 2: \"sip:a@example.org??To: x\" is not a valid"},
		{"psaps.csv", "id;uri\na;sip:a@example.org;transport=tcp\n",
				"line 2: 3 fields, but the header has 2: put quotes"},
		{"psaps.csv",
				"id,uri,fallback\na,sip:a@example.org,a\na,sip:b@example.org,"
				"b\n",
				"line 3: duplicate id \"a\": line 2"},
		{"psaps.csv", "id,uri,via\na,sip:a@example.org,bgcf\n",
				"line 2: via \"bgcf\""},
		{"psaps.csv",
				"id,uri,fallback\na,sip:a@example.org,z\nb,sip:b@example."
				"org,\n",
				"line 2: PSAP \"z\" is not in psaps.csv"},
};

static void broken_files_are_refused_with_line_and_cause(void **state)
{
	em_data_dir_t *dir = *state;

	for(size_t i = 0; i < EM_COUNT(broken); i++) {
		em_data_dir_put(dir, broken[i].file, broken[i].text);
		if(em_data_dir_load(dir))
			fail_msg("loaded %s", broken[i].text);
		assert_ptr_equal(
				strstr(dir->error.text, broken[i].file), dir->error.text);
		em_assert_holds(dir->error.text, broken[i].expected);
		em_data_dir_remove(dir, broken[i].file);
	}
}

static void put_encoded(
		em_data_dir_t *dir, const char *text, const char *encoding)
{
	iconv_t converter = iconv_open(encoding, "UTF-8");
	char bytes[512];
	char *in = (char *)text;
	char *out = bytes;
	size_t left = strlen(text);
	size_t room = sizeof(bytes);

	assert_int_equal(iconv(converter, &in, &left, &out, &room), 0);
	iconv_close(converter);
	em_data_dir_write(dir, "civic.csv", em_span_between(bytes, out));
}

static void encodings_give_the_same_names(void **state)
{
	static const struct
	{
		const char *encoding, *mark, *code_page, *name;
		bool warns;
	} cases[] = {
			{"UTF-16LE", "\xef\xbb\xbf", NULL, "Łódź", false},
			{"UTF-16BE", "\xef\xbb\xbf", "CP1251", "Łódź", false},
			{"UTF-16LE", "", NULL, "Łódź", false},
			{"UTF-16BE", "", NULL, "東京", false},
			{"UTF-32LE", "\xef\xbb\xbf", NULL, "Łódź", false},
			{"UTF-32BE", "\xef\xbb\xbf", NULL, "Łódź", false},
			{"UTF-8", "", "CP1250", "Łódź", false},
			{"CP1250", "", "windows-1250", "Łódź", false},
			{"CP1251", "", "CP1251", "Київ-Святошинський район і Біла Церква",
					false},
			{"CP932", "", "CP932", "東京", false},
			{"CP1252", "", "CP1252", "L’Haÿ-lès-Roses", false},
			{"CP1252", "", NULL, "„Groß“ Köris", true},
			{"CP1252", "", NULL, "L’Haÿ-lès-Roses", true},
	};
	em_data_dir_t *dir = *state;
	char text[256];

	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		snprintf(text, sizeof(text), "%scountry\tpsap\tA3\r\nXA\ta\t%s",
				cases[i].mark, cases[i].name);
		put_encoded(dir, text, cases[i].encoding);
		dir->options.code_page = cases[i].code_page;
		assert_non_null(em_data_dir_load(dir));
		snprintf(text, sizeof(text), "address country=XA A3=%s sos psap=a\n",
				cases[i].name);
		expect_only_rows(dir, text);
		em_assert_holds(dir->warnings,
				cases[i].warns ? "line 2: not UTF-8, so read as Windows-1252"
							   : "");
		assert_int_equal(dir->warnings[0] != 0, cases[i].warns);
	}
}

static void undecodable_files_are_refused(void **state)
{
	const struct
	{
		em_span_t bytes;
		const char *code_page, *expected;
	} cases[] = {
			{EM_SPAN("country,A3,psap\nDE,Köln,a\nDE,M\xfcnchen,a\n"), NULL,
					"line 3: not UTF-8, though other text"},
			{EM_SPAN("country,A3,psap\nDE,M\x81nchen,a\n"), NULL,
					"line 2: not valid WINDOWS-1252"},
			{EM_SPAN("\xef\xbb\xbf"
					 "country,A3,psap\nDE,M\xfcnchen,a\n"),
					"CP1252", "line 2: not valid UTF-8"},
			{EM_SPAN("\xff\xfe"
					 "c\0o"),
					NULL, "line 1: not valid UTF-16LE"},
			{EM_SPAN("country,psap\nDE\0,a\n"), NULL, "line 2: a NUL byte"},
			{EM_SPAN("country,psap\n"), "klingon",
					"code_page \"klingon\" is not known"},
	};
	em_data_dir_t *dir = *state;

	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		em_data_dir_write(dir, "civic.csv", cases[i].bytes);
		dir->options.code_page = cases[i].code_page;
		assert_null(em_data_dir_load(dir));
		em_assert_holds(dir->error.text, cases[i].expected);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			TABLES_TEST(untidy_files_read_like_the_clean_one),
			TABLES_TEST(values_are_read),
			TABLES_TEST(doubtful_rows_get_a_warning),
			TABLES_TEST(broken_files_are_refused_with_line_and_cause),
			TABLES_TEST(encodings_give_the_same_names),
			TABLES_TEST(undecodable_files_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
