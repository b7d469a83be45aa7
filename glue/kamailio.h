/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Kamailio's types and services, as the rest of the module sees them. */
#ifndef EM_GLUE_KAMAILIO_H
#define EM_GLUE_KAMAILIO_H

#include "../../../core/sr_module.h"
#include "../../../core/dprint.h"
#include "../../../core/parser/msg_parser.h"
#include "../../../modules/tm/tm_load.h"

#include "../base/alloc.h"
#include "../base/span.h"

/* What script functions return. Never 0, which would stop the script. */
typedef enum
{
	EM_YES = 1,
	EM_YES_DEFAULT = 2, /* routed, but to default_psap */
	EM_NO = -1,         /* the test is false, or the step does not apply */
	EM_OFF = -2,        /* its parameter is not set */
	EM_NO_MEMORY = -3,
	EM_CANCELLED = -4,
	EM_EXHAUSTED = -5, /* every target has been tried */
	EM_FINAL = -6,     /* the reply allows no further attempt */
	EM_MISSING = -7,   /* the message lacks what the step needs */
	EM_BUSY = -8,      /* too many lookups, or too much from one source */
	EM_WAITING = -9,   /* the module goes on with the transaction later */
	EM_MALFORMED = -20 /* a header is unreadable, or too long to be kept */
} em_result_t;

extern struct tm_binds em_tm;
extern const em_alloc_t em_pkg_alloc;
extern const em_alloc_t em_shm_alloc;

int em_tm_bind(void);
/* The current transaction, or NULL. */
tm_cell_t *em_transaction(void);
/* A parameter's variable, or any symbol, of another module; or NULL. */
void *em_foreign_parameter(const char *module, const char *name, int type);
void *em_foreign_symbol(const char *module, const char *name);
/* Kamailio checks the native script's routes at start-up, but not KEMI's. */
bool em_route_allows(const sip_msg_t *msg, int routes, const char *function);

static inline int em_answer(bool yes)
{
	return yes ? EM_YES : EM_NO;
}

static inline str em_str(em_span_t text)
{
	return (str){(char *)text.s, (int)text.len};
}

static inline em_span_t em_span_of(const str *text)
{
	return em_span(text->s, (size_t)text->len);
}

#endif
