/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "access.h"

#include "header.h"

#include <inttypes.h>

#define MCC_DIGITS 3
#define BSSID_DIGITS 12
#define MAX_CODE 999 /* of an MCC or MNC */

static const char *const kind_names[] = {[EM_ACCESS_UNKNOWN] = "unknown",
		[EM_ACCESS_GERAN] = "geran",
		[EM_ACCESS_UTRAN] = "utran",
		[EM_ACCESS_LTE] = "lte",
		[EM_ACCESS_NR] = "nr",
		[EM_ACCESS_WLAN] = "wlan",
		[EM_ACCESS_DSL] = "dsl",
		[EM_ACCESS_ETH] = "eth",
		[EM_ACCESS_FIBER] = "fiber"};

typedef struct
{
	const char *name;
	em_access_kind_t kind;
} named_kind_t;

/* How an access type begins, after "3GPP-". */
static const named_kind_t radios[] = {{"E-UTRA", EM_ACCESS_LTE},
		{"EUTRA", EM_ACCESS_LTE}, {"LTE", EM_ACCESS_LTE}, {"NR", EM_ACCESS_NR},
		{"UTRA", EM_ACCESS_UTRAN}, {"HSPA", EM_ACCESS_UTRAN},
		{"GERAN", EM_ACCESS_GERAN}};

/* These say what they are, whatever the access type. */
static const named_kind_t id_params[] = {{"i-wlan-node-id", EM_ACCESS_WLAN},
		{"dsl-location", EM_ACCESS_DSL}, {"eth-location", EM_ACCESS_ETH},
		{"fiber-location", EM_ACCESS_FIBER}};

/* Hex digits after the MCC and MNC (24.229 7.2A.4.3). */
typedef struct
{
	const char *param;
	em_access_kind_t kind;
	bool needs_radio; /* the parameter alone does not tell the kind */
	uint8_t area;
	uint8_t cell;
	uint8_t ignored; /* SAC or NID */
} layout_t;

static const layout_t layouts[] = {
		{"utran-cell-id-3gpp", EM_ACCESS_LTE, true, 4, 7, 0},
		{"utran-cell-id-3gpp", EM_ACCESS_LTE, true, 6, 7, 0},
		{"utran-cell-id-3gpp", EM_ACCESS_NR, true, 6, 9, 0},
		{"utran-cell-id-3gpp", EM_ACCESS_NR, true, 6, 9, 11},
		{"utran-cell-id-3gpp", EM_ACCESS_UTRAN, true, 4, 7, 0},
		{"cgi-3gpp", EM_ACCESS_GERAN, false, 4, 4, 0},
		{"utran-sai-3gpp", EM_ACCESS_UTRAN, false, 4, 0, 4}};

static const layout_t prose_layout = {
		"utran-cell-id-3gpp", EM_ACCESS_LTE, true, 0, 7, 0};

static em_access_kind_t radio_of(em_span_t type)
{
	if(memchr(type.s, '=', type.len)) /* a parameter: the type is missing */
		return EM_ACCESS_UNKNOWN;
	em_span_take(&type, "3GPP-");
	for(size_t i = 0; i < EM_COUNT(radios); i++)
		if(em_span_take(&type, radios[i].name))
			return radios[i].kind;
	return EM_ACCESS_UNKNOWN;
}

/* A field that the layout lacks leaves *value as it is. */
static bool take_field(
		em_span_t *text, size_t digits, unsigned base, uint64_t *value)
{
	em_span_t field = em_span(text->s, digits);

	*text = em_span_skip(*text, digits);
	return !digits || em_span_to_uint(field, base, value);
}

/* Only the total length tells a two-digit MNC from a three-digit one. */
static bool read_cell(em_span_t text, const layout_t *layout, em_cell_t *cell)
{
	size_t others =
			(size_t)MCC_DIGITS + layout->area + layout->cell + layout->ignored;
	size_t mnc_digits = text.len - others;
	uint64_t mcc = 0;
	uint64_t mnc = 0;
	uint64_t area = EM_NO_AREA;
	uint64_t id = EM_NO_CELL;
	uint64_t ignored;
	bool filler;

	if(text.len != others + 2 && text.len != others + 3)
		return false;
	/* The radio interface pads a two-digit MNC with F (24.008 10.5.1.3). */
	filler = mnc_digits == 3 && em_lower(text.s[MCC_DIGITS + 2]) == 'f';
	mnc_digits -= filler;
	if(!take_field(&text, MCC_DIGITS, 10, &mcc) || mcc == 0
			|| !take_field(&text, mnc_digits, 10, &mnc)
			|| !take_field(&text, filler, 16, &ignored)
			|| !take_field(&text, layout->area, 16, &area)
			|| !take_field(&text, layout->cell, 16, &id)
			|| !take_field(&text, layout->ignored, 16, &ignored))
		return false;
	*cell = (em_cell_t){(uint16_t)mcc, (uint16_t)mnc, (uint8_t)mnc_digits,
			(uint32_t)area, id};
	return true;
}

static bool try_layout(const layout_t *layout, em_access_kind_t radio,
		const em_param_t *param, em_access_t *access)
{
	if((layout->needs_radio && layout->kind != radio)
			|| !em_span_is(param->name, layout->param)
			|| !read_cell(em_span_trim(param->value), layout, &access->cell))
		return false;
	access->kind = layout->kind;
	return true;
}

static void read_identifier(
		em_span_t type, const em_param_t *param, em_access_t *access)
{
	em_access_kind_t radio = radio_of(type);

	for(size_t i = 0; i < EM_COUNT(layouts); i++)
		if(try_layout(&layouts[i], radio, param, access))
			return;
	if(em_span_find(type, EM_SPAN("ProSe"))
			&& try_layout(&prose_layout, radio, param, access))
		return;
	for(size_t i = 0; i < EM_COUNT(id_params) && !access->kind; i++) {
		if(!em_span_is(param->name, id_params[i].name))
			continue;
		access->kind = id_params[i].kind;
		if(!em_access_set_id(access, param->value))
			access->kind = EM_ACCESS_UNKNOWN;
	}
}

/* An age that cannot be read is not a fresh one. */
static uint32_t read_age(em_span_t text)
{
	uint64_t age;

	if(!em_span_to_uint(text, 10, &age) || age > UINT32_MAX)
		return UINT32_MAX;
	return (uint32_t)age;
}

bool em_access_parse(em_span_t entry, em_access_t *access)
{
	em_span_t rest = entry;
	em_span_t type = em_span_unwrap(em_span_cut(&rest, ';'), '"', '"');
	em_param_t param;

	memset(access, 0, sizeof(*access));
	/* From the start, since the access type may be missing. */
	while(em_param_next(&entry, &param)) {
		if(em_span_is(param.name, "network-provided"))
			access->network_provided = true;
		else if(em_span_is(param.name, "cell-info-age"))
			access->age_s = read_age(param.value);
		else if(param.value.len
				&& (!access->kind || access->cell.id == EM_NO_CELL))
			read_identifier(type, &param, access);
	}
	return access->kind != EM_ACCESS_UNKNOWN;
}

static bool gather_hex(em_span_t text, char digits[BSSID_DIGITS])
{
	size_t len = 0;

	for(size_t i = 0; i < text.len; i++) {
		if(text.s[i] == ':' || text.s[i] == '-' || text.s[i] == '.')
			continue;
		if(len == BSSID_DIGITS || em_hex_value(text.s[i]) < 0)
			return false;
		digits[len++] = em_lower(text.s[i]);
	}
	return len == BSSID_DIGITS;
}

/* ether_ntoa() leaves out an octet's leading zero. */
static bool gather_octets(
		em_span_t text, char separator, char digits[BSSID_DIGITS])
{
	static const char hex[] = "0123456789abcdef";

	for(size_t i = 0; i < BSSID_DIGITS; i += 2) {
		uint64_t octet;

		if(!em_span_to_uint(em_span_cut(&text, separator), 16, &octet)
				|| octet > UINT8_MAX)
			return false;
		digits[i] = hex[octet / 16];
		digits[i + 1] = hex[octet % 16];
	}
	return !text.len;
}

static bool set_bssid(em_access_t *access, em_span_t text)
{
	/* What a handset sends when it may not read the real one. */
	static const char *const placeholders[] = {
			"000000000000", "020000000000", "ffffffffffff"};
	char digits[BSSID_DIGITS + 1] = "";

	/* The last is RADIUS's form, with ":SSID" after it (RFC 3580 3.20). */
	if(!gather_hex(text, digits) && !gather_octets(text, ':', digits)
			&& !gather_octets(em_span_cut(&text, ':'), '-', digits))
		return false;
	for(size_t i = 0; i < EM_COUNT(placeholders); i++)
		if(strcmp(digits, placeholders[i]) == 0)
			return false;
	return em_span_copy(em_span_z(digits), access->id, sizeof(access->id));
}

bool em_access_set_id(em_access_t *access, em_span_t id)
{
	size_t len;

	do {
		len = id.len;
		id = em_span_unwrap(id, '"', '"');
	} while(id.len < len);
	memset(access->id, 0, sizeof(access->id));
	if(access->kind == EM_ACCESS_WLAN)
		return set_bssid(access, id);
	if(!access->kind || em_access_is_cellular(access->kind) || !id.len)
		return false;
	for(size_t i = 0; i < id.len; i++)
		if((unsigned char)id.s[i] < ' ' || id.s[i] == '\x7f')
			return false;
	return em_span_copy(id, access->id, sizeof(access->id));
}

const char *em_access_kind_name(em_access_kind_t kind)
{
	return kind_names[(size_t)kind < EM_COUNT(kind_names) ? kind : 0];
}

em_access_kind_t em_access_kind_parse(em_span_t name)
{
	name = em_span_trim(name);
	for(size_t i = 0; i < EM_COUNT(kind_names); i++)
		if(em_span_is(name, kind_names[i]))
			return (em_access_kind_t)i;
	if(em_span_is(name, "gsm"))
		return EM_ACCESS_GERAN;
	return em_span_is(name, "umts") ? EM_ACCESS_UTRAN : EM_ACCESS_UNKNOWN;
}

void em_access_format(const em_access_t *access, em_buf_t *out)
{
	const em_cell_t *cell = &access->cell;

	em_buf_printf(out, "%s:", em_access_kind_name(access->kind));
	if(!em_access_is_cellular(access->kind)) {
		em_buf_add_z(out, access->id);
		return;
	}
	em_buf_printf(out, "%03d-%0*d-", cell->mcc, cell->mnc_digits, cell->mnc);
	if(cell->area != EM_NO_AREA)
		em_buf_printf(out, "%" PRIu32, cell->area);
	if(cell->id != EM_NO_CELL)
		em_buf_printf(out, "-%" PRIu64, cell->id);
}

/* An empty field stands for `absent`, which no number may reach. */
static bool read_optional(em_span_t text, uint64_t absent, uint64_t *value)
{
	*value = absent;
	return !text.len || (em_span_to_uint(text, 10, value) && *value < absent);
}

static bool cell_from_text(em_span_t text, em_cell_t *cell)
{
	em_span_t mcc_text = em_span_cut(&text, '-');
	em_span_t mnc_text = em_span_cut(&text, '-');
	em_span_t area_text = em_span_cut(&text, '-');
	uint64_t mcc;
	uint64_t mnc;
	uint64_t area;

	if(!em_span_to_uint(mcc_text, 10, &mcc) || !mcc || mcc > MAX_CODE
			|| !em_span_to_uint(mnc_text, 10, &mnc) || mnc_text.len > 3
			|| !read_optional(area_text, EM_NO_AREA, &area)
			|| !read_optional(text, EM_NO_CELL, &cell->id))
		return false;
	cell->mcc = (uint16_t)mcc;
	cell->mnc = (uint16_t)mnc;
	cell->mnc_digits = (uint8_t)(mnc_text.len > 1 ? mnc_text.len : 0);
	cell->area = (uint32_t)area;
	return area_text.len || text.len;
}

bool em_access_from_text(em_span_t text, em_access_t *access)
{
	memset(access, 0, sizeof(*access));
	access->kind = em_access_kind_parse(em_span_cut(&text, ':'));
	if(em_access_is_cellular(access->kind))
		return cell_from_text(em_span_trim(text), &access->cell);
	return em_access_set_id(access, text);
}
