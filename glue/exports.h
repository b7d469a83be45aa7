/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes a script function and its KEMI twin from one em_<name>(). */
#ifndef EM_GLUE_EXPORTS_H
#define EM_GLUE_EXPORTS_H

#include "../../../core/kemi.h"
#include "../../../core/mod_fix.h"

#include "kamailio.h"
#include "transaction.h"

/* clang-format off */

#define EM_KEMI_ENTRY(name, argument) \
	{str_init("emergency_ims"), str_init(#name), SR_KEMIP_INT, ki_##name, \
			{argument}},

/* int em_<name>(sip_msg_t *msg) */
#define EM_WRAPPERS(name, routes) \
	static int w_##name(sip_msg_t *msg, char *unused1, char *unused2) \
	{ \
		(void)unused1; \
		(void)unused2; \
		return em_##name(msg); \
	} \
	static int ki_##name(sip_msg_t *msg) \
	{ \
		return em_route_allows(msg, routes, #name) ? em_##name(msg) : EM_NO; \
	}
#define EM_COMMAND(name, routes) {#name, w_##name, 0, NULL, NULL, routes},
#define EM_KEMI(name, routes) EM_KEMI_ENTRY(name, SR_KEMIP_NONE)

/* int em_<name>(sip_msg_t *msg, str *text) */
#define EM_KEMI_TEXT_WRAPPER(name, routes) \
	static int ki_##name(sip_msg_t *msg, str *text) \
	{ \
		return em_route_allows(msg, routes, #name) \
				? em_##name(msg, text) : EM_NO; \
	}
#define EM_TEXT_WRAPPERS(name, routes) \
	static int w_##name(sip_msg_t *msg, char *argument, char *unused) \
	{ \
		str text; \
		(void)unused; \
		return fixup_get_svalue(msg, (gparam_t *)argument, &text) < 0 \
				? EM_MISSING : em_##name(msg, &text); \
	} \
	EM_KEMI_TEXT_WRAPPER(name, routes)
#define EM_TEXT_COMMAND(name, routes) \
	{#name, w_##name, 1, fixup_spve_null, fixup_free_spve_null, routes},
#define EM_TEXT_KEMI(name, routes) EM_KEMI_ENTRY(name, SR_KEMIP_STR)

/* The same, where the text is the constant name of a route */
#define EM_ROUTE_WRAPPERS(name, routes) \
	static int w_##name(sip_msg_t *msg, char *route, char *unused) \
	{ \
		str text = em_str(em_span_z(route)); \
		(void)unused; \
		return em_##name(msg, &text); \
	} \
	EM_KEMI_TEXT_WRAPPER(name, routes)
#define EM_ROUTE_COMMAND(name, routes) \
	{#name, w_##name, 1, em_route_fixup, NULL, routes},

/* clang-format on */

#endif
