/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Dialog information documents (RFC 4235 section 4), from the caller's side. */
#ifndef EM_LOCATION_DIALOG_INFO_H
#define EM_LOCATION_DIALOG_INFO_H

#include "../base/buf.h"
#include "xml.h"

#define EM_DIALOG_INFO_TYPE "application/dialog-info+xml"
/* Starts the ids in a document that lists every PSAP which a call was sent to.
 */
#define EM_ATTEMPT_ID "attempt-"

typedef enum
{
	EM_DIALOG_TRYING, /* read for any state before the answer, or unknown */
	EM_DIALOG_CONFIRMED,
	EM_DIALOG_TERMINATED
} em_dialog_phase_t;

/* What is absent is empty, or 0. */
typedef struct
{
	em_span_t id;
	em_span_t call_id;
	em_span_t caller_tag, callee_tag;
	em_span_t caller, callee; /* their identities, as URIs */
	/* Our own addition: the keys for PSAPs that may yet be tried, with spaces
	 * between. */
	em_span_t spare_keys;
	em_dialog_phase_t phase;
	em_span_t event; /* why it was terminated: "rejected", "local-bye" */
	int code;
	bool may_be_reversed; /* it is not known which of the tags is the caller's
						   */
} em_dialog_info_t;

/* Whether it is visible ASCII, and short even when escaped. */
bool em_dialog_info_can_hold(em_span_t text);
/* Each text must be one that a document can hold. */
void em_dialog_info_write_dialog(em_buf_t *out, const em_dialog_info_t *dialog);
/* dialogs is what the function above has written. */
void em_dialog_info_write(em_buf_t *out, em_span_t entity, uint64_t version,
		bool is_full, em_span_t dialogs);

typedef struct
{
	em_xml_t xml;
	uint64_t version;
	bool is_full;
} em_dialog_document_t;

/* 0, and then em_xml_close() is due, or -1. A damaged document is refused
 * whole: the part that is missing may hold a dialog that lives on. */
int em_dialog_info_open(
		em_dialog_document_t *document, em_span_t text, em_error_t *error);
/* The first dialog element, or NULL. em_xml_sibling() gives the next. */
const em_xml_node_t *em_dialog_info_first(const em_dialog_document_t *document);
/* The views last as long as the document. */
em_dialog_info_t em_dialog_info_read(const em_xml_node_t *element);

#endif
