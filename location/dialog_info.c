/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "dialog_info.h"

#define MAX_ESCAPED 256
/* The reader counts each '=' as an attribute, and limits those. */
#define MARKUP "<>&\"="
#define MAX_STATUS 699
#define OWN_NAMESPACE "urn:uuid:1bf9bd0a-fad1-48f0-bb50-6cd1bb749df6"

static const char *const phases[] = {"trying", "confirmed", "terminated"};

bool em_dialog_info_can_hold(em_span_t text)
{
	size_t escaped = 0;

	for(size_t i = 0; i < text.len && escaped <= MAX_ESCAPED; i++) {
		unsigned char c = (unsigned char)text.s[i];

		if(c <= ' ' || c > '~')
			return false;
		escaped += strchr(MARKUP, c) ? strlen("&#60;") : 1;
	}
	return escaped <= MAX_ESCAPED;
}

static void add_escaped(em_buf_t *out, em_span_t text)
{
	for(size_t i = 0; i < text.len; i++) {
		if(strchr(MARKUP, text.s[i]))
			em_buf_printf(out, "&#%d;", text.s[i]);
		else
			em_buf_add_char(out, text.s[i]);
	}
}

static void add_attribute(em_buf_t *out, const char *name, em_span_t value)
{
	if(!value.len)
		return;
	em_buf_printf(out, " %s=\"", name);
	add_escaped(out, value);
	em_buf_add_char(out, '"');
}

static void add_state(em_buf_t *out, const em_dialog_info_t *dialog)
{
	em_buf_add_z(out, "<state");
	add_attribute(out, "event", dialog->event);
	if(dialog->code)
		em_buf_printf(out, " code=\"%d\"", dialog->code);
	em_buf_printf(out, ">%s</state>", phases[dialog->phase]);
}

static void add_party(em_buf_t *out, const char *name, em_span_t identity)
{
	if(!identity.len)
		return;
	em_buf_printf(out, "<%s><identity>", name);
	add_escaped(out, identity);
	em_buf_printf(out, "</identity></%s>", name);
}

void em_dialog_info_write_dialog(em_buf_t *out, const em_dialog_info_t *dialog)
{
	em_buf_add_z(out, "<dialog");
	add_attribute(out, "id", dialog->id);
	add_attribute(out, "call-id", dialog->call_id);
	add_attribute(out, "local-tag", dialog->caller_tag);
	add_attribute(out, "remote-tag", dialog->callee_tag);
	em_buf_add_z(
			out, dialog->may_be_reversed ? ">" : " direction=\"initiator\">");
	add_state(out, dialog);
	add_party(out, "local", dialog->caller);
	add_party(out, "remote", dialog->callee);
	if(dialog->spare_keys.len) {
		em_buf_add_z(out, "<spare-keys xmlns=\"" OWN_NAMESPACE "\">");
		add_escaped(out, dialog->spare_keys);
		em_buf_add_z(out, "</spare-keys>");
	}
	em_buf_add_z(out, "</dialog>\n");
}

void em_dialog_info_write(em_buf_t *out, em_span_t entity, uint64_t version,
		bool is_full, em_span_t dialogs)
{
	em_buf_add_z(out,
			"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
			"<dialog-info xmlns=\"urn:ietf:params:xml:ns:dialog-info\""
			" version=\"");
	em_buf_add_uint(out, version);
	em_buf_printf(out, "\" state=\"%s\"", is_full ? "full" : "partial");
	add_attribute(out, "entity", entity);
	em_buf_add_z(out, ">\n");
	em_buf_add(out, dialogs);
	em_buf_add_z(out, "</dialog-info>\n");
}

static int read_root(em_dialog_document_t *document, em_error_t *error)
{
	const em_xml_node_t *root = document->xml.root;

	if(!root->complete)
		return em_fail(error, "the XML is damaged");
	if(!em_xml_is(root, "dialog-info"))
		return em_fail(error, "the XML is no dialog-info");
	if(!em_span_to_uint(
			   em_xml_attribute(root, "version"), 10, &document->version))
		return em_fail(error, "the dialog-info has no version");
	document->is_full = em_span_is(em_xml_attribute(root, "state"), "full");
	return 0;
}

int em_dialog_info_open(
		em_dialog_document_t *document, em_span_t text, em_error_t *error)
{
	if(em_xml_open(&document->xml, text, error) < 0)
		return -1;
	if(read_root(document, error) == 0)
		return 0;
	em_xml_close(&document->xml);
	return -1;
}

const em_xml_node_t *em_dialog_info_first(const em_dialog_document_t *document)
{
	return em_xml_child(document->xml.root, "dialog");
}

static void read_state(const em_xml_node_t *state, em_dialog_info_t *dialog)
{
	uint64_t code;

	for(size_t i = 0; i < EM_COUNT(phases); i++)
		if(em_span_is(em_xml_text(state), phases[i]))
			dialog->phase = (em_dialog_phase_t)i;
	dialog->event = em_xml_attribute(state, "event");
	if(em_span_to_uint(em_xml_attribute(state, "code"), 10, &code)
			&& code <= MAX_STATUS)
		dialog->code = (int)code;
}

em_dialog_info_t em_dialog_info_read(const em_xml_node_t *element)
{
	em_span_t direction = em_xml_attribute(element, "direction");
	bool is_callees = em_span_is(direction, "recipient");
	em_span_t local = em_xml_attribute(element, "local-tag");
	em_span_t remote = em_xml_attribute(element, "remote-tag");
	const em_xml_node_t *caller =
			em_xml_child(element, is_callees ? "remote" : "local");
	const em_xml_node_t *callee =
			em_xml_child(element, is_callees ? "local" : "remote");
	em_dialog_info_t dialog = {.id = em_xml_attribute(element, "id"),
			.call_id = em_xml_attribute(element, "call-id"),
			.caller_tag = is_callees ? remote : local,
			.callee_tag = is_callees ? local : remote,
			.caller = em_xml_text(em_xml_child(caller, "identity")),
			.callee = em_xml_text(em_xml_child(callee, "identity")),
			.spare_keys = em_xml_text(em_xml_child(element, "spare-keys")),
			.may_be_reversed = !direction.len};

	read_state(em_xml_child(element, "state"), &dialog);
	return dialog;
}
