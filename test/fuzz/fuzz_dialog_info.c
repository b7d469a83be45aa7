/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Dialog state: any document can be read, and whatever text we take on comes
 * back unchanged from a document and from an Event header. */
#include "../../location/dialog_info.h"
#include "../../sip/event.h"
#include "invariants.h"

static void check_document(em_span_t text)
{
	em_dialog_info_t dialog = {.id = EM_SPAN("1"),
			.call_id = text,
			.caller = text,
			.callee = text,
			.spare_keys = text};
	em_buf_t element = em_buf_growing(&em_libc_alloc);
	em_buf_t whole = em_buf_growing(&em_libc_alloc);
	em_dialog_document_t document;
	em_error_t error;

	em_dialog_info_write_dialog(&element, &dialog);
	em_dialog_info_write(&whole, text, 1, false, em_buf_span(&element));
	assert(em_dialog_info_open(&document, em_buf_span(&whole), &error) == 0);
	dialog = em_dialog_info_read(em_dialog_info_first(&document));
	assert(em_span_equal(dialog.call_id, text));
	assert(em_span_equal(dialog.caller, text));
	assert(em_span_equal(dialog.callee, text));
	assert(em_span_equal(dialog.spare_keys, text));
	assert(!em_xml_sibling(em_dialog_info_first(&document)));
	em_xml_close(&document.xml);
	em_buf_free(&element);
	em_buf_free(&whole);
}

static void check_event(em_span_t text)
{
	em_buf_t event = em_buf_growing(&em_libc_alloc);
	em_buf_t read = em_buf_growing(&em_libc_alloc);

	em_event_write(text, EM_SPAN("tag"), &event);
	em_event_read_param(em_buf_span(&event), "call-id", &read);
	assert(em_span_equal(em_buf_span(&read), text));
	em_buf_free(&event);
	em_buf_free(&read);
}

static void check_text(em_span_t text)
{
	if(!em_dialog_info_can_hold(text))
		return;
	check_document(text);
	check_event(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t text = em_span((const char *)data, size);
	em_buf_t param = em_buf_growing(&em_libc_alloc);
	em_dialog_document_t document;
	em_error_t error;

	check_text(text);
	em_event_read_param(text, "call-id", &param);
	assert(param.len <= size);
	em_buf_free(&param);
	if(em_dialog_info_open(&document, text, &error) < 0)
		return 0;
	for(const em_xml_node_t *each = em_dialog_info_first(&document); each;
			each = em_xml_sibling(each)) {
		em_dialog_info_t dialog = em_dialog_info_read(each);

		assert(dialog.code >= 0 && dialog.code < 700);
		check_text(dialog.call_id);
	}
	em_xml_close(&document.xml);
	return 0;
}
