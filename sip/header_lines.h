/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The lines of a block of headers. The block in hand is split once, for the
 * repair and all the steps that look for a header in it. */
#ifndef EM_SIP_HEADER_LINES_H
#define EM_SIP_HEADER_LINES_H

#include "../base/span.h"

/* With its continuation lines. */
em_span_t em_header_line_cut(em_span_t *rest);

/* Makes this the block in hand. It is known by its content, so its memory may
 * change or go. For one thread only. */
void em_header_lines_note(em_span_t headers);
/* Cuts off the whole lines before the blank one, and makes them the block in
 * hand. *rest is left at that, or at what remains of a line that breaks off. */
em_span_t em_header_block_cut(em_span_t *rest);

/* Steps through a block's lines. No other block may be noted meanwhile. */
typedef struct
{
	em_span_t rest;
	const struct em_noted_line *noted; /* the next, or NULL */
} em_lines_t;

em_lines_t em_header_lines(em_span_t headers);
/* Empty after the last. */
em_span_t em_header_lines_next(em_lines_t *lines);

/* Cuts off the lines up to the first that may have this name, and returns that
 * one; empty if there is none. */
em_span_t em_header_line_seek(em_span_t *rest, const char *name);

#endif
