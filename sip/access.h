/* SPDX-License-Identifier: GPL-2.0-or-later */
/* P-Access-Network-Info and Cellular-Network-Info (24.229 7.2A.4, 7.2.15). */
#ifndef EM_SIP_ACCESS_H
#define EM_SIP_ACCESS_H

#include "../base/buf.h"

typedef enum
{
	EM_ACCESS_UNKNOWN, /* no identifier that can be routed on */
	EM_ACCESS_GERAN,
	EM_ACCESS_UTRAN,
	EM_ACCESS_LTE,
	EM_ACCESS_NR,
	EM_ACCESS_WLAN,
	EM_ACCESS_DSL,
	EM_ACCESS_ETH,
	EM_ACCESS_FIBER
} em_access_kind_t;

#define EM_NO_AREA UINT32_MAX /* ProSe names a cell without its area */
#define EM_NO_CELL UINT64_MAX /* a service area names no cell */

typedef struct
{
	uint16_t mcc;
	uint16_t mnc;
	uint8_t mnc_digits; /* 2 or 3; 0 when not known */
	uint32_t area;      /* LAC or TAC */
	uint64_t id;        /* CI, UTRAN cell id, ECI or NCI */
} em_cell_t;

typedef struct
{
	em_access_kind_t kind;
	bool network_provided;
	uint32_t age_s; /* cell-info-age; 0 when absent */
	em_cell_t cell; /* the four cellular kinds */
	char id[128];   /* the others; a BSSID is 12 lower-case hex digits */
} em_access_t;

static inline bool em_access_is_cellular(em_access_kind_t kind)
{
	return kind >= EM_ACCESS_GERAN && kind <= EM_ACCESS_NR;
}

/* Reads one comma-separated entry. False if it holds no usable identifier;
 * network_provided is set all the same. */
bool em_access_parse(em_span_t entry, em_access_t *access);
/* Sets the id in the form that em_access_parse() gives for access->kind. */
bool em_access_set_id(em_access_t *access, em_span_t id);

/* "geran", "utran", "lte", "nr", "wlan", "dsl", "eth", "fiber". */
const char *em_access_kind_name(em_access_kind_t kind);
/* Takes those names and OpenCelliD's GSM and UMTS, in any case. */
em_access_kind_t em_access_kind_parse(em_span_t name);
/* The form people type, in decimal: "lte:262-01-13252-124470049",
 * "wlan:000cf1126028". */
void em_access_format(const em_access_t *access, em_buf_t *out);
bool em_access_from_text(em_span_t text, em_access_t *access);

#endif
