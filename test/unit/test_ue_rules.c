/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Each case is put before a faultless request, whose headers it overrides. */
#include "../../location/ue_rules.h"
#include "support/text_check.h"

#define VIA "Via: SIP/2.0/UDP h;rport\r\n"
#define ROUTE "Route: <sip:p;lr>\r\n"
#define ACCESS "P-Access-Network-Info: IEEE-802.11;i-wlan-node-id=000cf1126028"
#define ANONYMOUS "From: <sip:anonymous@anonymous.invalid>\r\n"
#define BY_VALUE "Geolocation: <cid:a%40b>\r\nGeolocation-Routing: yes\r\n"
#define TYPED "Content-Type: application/pidf+xml\r\nContent-ID: <a@b>\r\n"
#define OPTIONAL "Content-Disposition: render;handling=optional\r\n"
#define PIDF                                                            \
	"|<presence><tuple><status><geopriv><location-info><Point><pos>1 2" \
	"</pos></Point></location-info></geopriv></status></tuple></presence>"

static void add_defaults(em_span_t given, em_buf_t *headers)
{
	em_span_t defaults = EM_SPAN(VIA ROUTE ACCESS
			"\r\nFrom: <tel:+15550100>\r\nTo: <urn:service:sos>\r\n"
			"Contact: <sip:h>;+sip.instance=\"<urn:uuid:1>\"\r\n"
			"P-Preferred-Identity: <tel:+15550100>\r\n");
	em_header_t header;

	while(em_header_next(&defaults, &header))
		if(!em_span_find(given, em_span(header.line.s, header.name.len + 1)))
			em_buf_add(headers, header.line);
}

/* "headers|body" */
static void describe(em_span_t input, em_buf_t *words)
{
	em_buf_t headers = em_buf_growing(&em_libc_alloc);
	em_span_t given = em_span_cut(&input, '|');
	em_whereabouts_t where;
	em_ue_request_t request = {EM_SPAN("urn:service:SOS"), .where = &where};

	em_buf_add(&headers, given);
	add_defaults(given, &headers);
	request.message = (em_message_t){em_buf_span(&headers), input};
	request.state = em_ue_claimed_state(request.message.headers);
	em_whereabouts_read(&request.message, &where);
	em_ue_check(&request, words);
	em_buf_free(&headers);
}

static void registered(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("", ""),
			EM_CASE("To: <tel:112;phone-context=+49>\r\n", ""),
			EM_CASE("To: <sip:112@h;user=dialstring>\r\n", ""),
			EM_CASE("To: <sip:112@h>\r\n", "to"),
			EM_CASE("To: <urn:service:sos.fire>\r\n", "to"),
			EM_CASE("From: <urn:uuid:1>\r\n", "from"),
			EM_CASE("P-Preferred-Identity:\r\n", "preferred-identity"),
			EM_CASE("Contact:\r\n", "contact"),
			EM_CASE("Contact: <sip:u@h;gr=1>\r\nRoute:\r\n", ""),
			EM_CASE("P-Access-Network-Info: IEEE-802.11\r\n", "access-info"),
			EM_CASE(ACCESS ";network-provided\r\n", "access-info"),
	};

	(void)state;
	EM_CHECK_CASES(describe, cases);
}

static void unregistered(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(ANONYMOUS "P-Preferred-Identity:\r\n", ""),
			EM_CASE("From: Anonymous <sip:h>\r\nContact: <sip:h>\r\n",
					"equipment-id"),
			EM_CASE(ANONYMOUS "Contact: <sip:h>\r\nP-Preferred-Identity: "
							  "<sip:90420156-025763-0@h>\r\n",
					""),
			EM_CASE(ANONYMOUS "Contact: <sip:h;gr>;+sip.instance=x\r\n",
					"contact"),
			EM_CASE(ANONYMOUS "Via: SIP/2.0/UDP h\r\n", "rport"),
			EM_CASE(ANONYMOUS "Via: SIP/2.0/TCP h\r\n", ""),
			EM_CASE(ANONYMOUS "Route:\r\n", "route"),
			EM_CASE(ANONYMOUS ROUTE ROUTE, "route"),
			EM_CASE(ANONYMOUS "Route:\r\nVia: SIP/2.0/UDP p\r\n" VIA, ""),
	};

	(void)state;
	EM_CHECK_CASES(describe, cases);
}

static void location(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(BY_VALUE TYPED OPTIONAL PIDF, ""),
			EM_CASE(BY_VALUE TYPED PIDF, "disposition"),
			EM_CASE(BY_VALUE TYPED OPTIONAL "|<presence/>", "pidf"),
			EM_CASE(BY_VALUE, "geolocation"),
			EM_CASE(TYPED OPTIONAL PIDF, "geolocation"),
			EM_CASE(BY_VALUE "Content-ID: <x>\r\n" TYPED OPTIONAL PIDF,
					"geolocation"),
			EM_CASE(BY_VALUE "Content-Type: text/xml\r\n" TYPED PIDF,
					"geolocation"),
			EM_CASE("Geolocation: <https://lis.example.com/1>\r\n",
					"geolocation-routing"),
	};

	(void)state;
	EM_CHECK_CASES(describe, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(registered),
			cmocka_unit_test(unregistered),
			cmocka_unit_test(location),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
