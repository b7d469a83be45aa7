/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../location/dialog_info.h"
#include "../../sip/event.h"
#include "support/text_check.h"

#define DOCUMENT(dialogs) \
	"<dialog-info version='7' state='partial'>" dialogs "</dialog-info>"

static void describe_document(em_span_t text, em_buf_t *words)
{
	em_dialog_document_t document;
	em_error_t error;

	if(em_dialog_info_open(&document, text, &error) < 0) {
		em_buf_add_z(words, "refused");
		return;
	}
	em_buf_printf(words, "%d %s", (int)document.version,
			document.is_full ? "full" : "partial");
	for(const em_xml_node_t *each = em_dialog_info_first(&document); each;
			each = em_xml_sibling(each)) {
		em_dialog_info_t d = em_dialog_info_read(each);

		em_buf_printf(words, " [%.*s|%.*s|%.*s|%.*s|%.*s|%c|%.*s|%d%s]",
				EM_FMT(d.id), EM_FMT(d.call_id), EM_FMT(d.caller_tag),
				EM_FMT(d.callee_tag), EM_FMT(d.callee), "?+-"[d.phase],
				EM_FMT(d.event), d.code, d.may_be_reversed ? " either" : "");
	}
	em_xml_close(&document.xml);
}

static void reads(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("<dialog-info version='0' state='full'/>", "0 full"),
			EM_CASE(DOCUMENT("<dialog id='a' call-id='c' local-tag='l' "
							 "remote-tag='r' "
							 "direction='initiator'><state>confirmed</"
							 "state><remote>"
							 "<identity>sip:p@a.example</identity></remote></"
							 "dialog>"),
					"7 partial [a|c|l|r|sip:p@a.example|+||0]"),
			EM_CASE(DOCUMENT("<dialog id='a' local-tag='l' remote-tag='r' "
							 "direction='recipient'><state>early</state><local>"
							 "<identity>tel:1</identity></local></dialog>"),
					"7 partial [a||r|l|tel:1|?||0]"),
			EM_CASE(DOCUMENT("<dialog id='a'><state event='rejected' "
							 "code='486'> Terminated "
							 "</state></dialog><note/><dialog id='b'/>"),
					"7 partial [a|||||-|rejected|486 either] [b|||||?||0 "
					"either]"),
			EM_CASE(DOCUMENT("<dialog><state "
							 "code='99999999999'>over</state></dialog>"),
					"7 partial [|||||?||0 either]"),
			EM_CASE("<dialog-info "
					"version='1'><dialog><state>terminated</state></dialog>",
					"refused"),
			EM_CASE("<dialog-info state='full'/>", "refused"),
			EM_CASE("<dialog-info version='-1'/>", "refused"),
			EM_CASE("<presence version='1'/>", "refused"),
			EM_CASE("", "refused"),
	};

	(void)state;
	EM_CHECK_CASES(describe_document, cases);
}

static void describe_written(em_span_t text, em_buf_t *words)
{
	em_dialog_info_t dialog = {text, text, text, text, text, text, text,
			EM_DIALOG_TERMINATED, EM_SPAN("rejected"), 503, false};
	em_buf_t element = em_buf_growing(&em_libc_alloc);
	em_buf_t whole = em_buf_growing(&em_libc_alloc);

	if(!em_dialog_info_can_hold(text)) {
		em_buf_add_z(words, "cannot");
		return;
	}
	em_dialog_info_write_dialog(&element, &dialog);
	em_dialog_info_write(&whole, text, 3, true, em_buf_span(&element));
	describe_document(em_buf_span(&whole), words);
	em_buf_free(&element);
	em_buf_free(&whole);
}

static void text_stays_text(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("a", "3 full [a|a|a|a|a|-|rejected|503]"),
			EM_CASE("\"<&>'",
					"3 full "
					"[\"<&>'|\"<&>'|\"<&>'|\"<&>'|\"<&>'|-|rejected|503]"),
			EM_CASE("a b", "cannot"),
			EM_CASE("a\0", "cannot"),
			EM_CASE("\xff", "cannot"),
	};
	em_buf_t long_one = em_buf_growing(&em_libc_alloc);

	(void)state;
	EM_CHECK_CASES(describe_written, cases);
	em_add_repeated(&long_one, "<", 52);
	em_check_built(describe_written, &long_one, "cannot");
}

static void describe_event(em_span_t value, em_buf_t *words)
{
	em_buf_add_z(words, em_event_is_dialog(value) ? "dialog " : "other ");
	em_event_read_param(value, "call-id", words);
}

static void describe_new_event(em_span_t call_id, em_buf_t *words)
{
	em_event_write(call_id, call_id.len ? EM_SPAN("t") : EM_NO_SPAN, words);
}

static void event_header(void **state)
{
	static const em_text_case_t read[] = {
			EM_CASE("dialog", "dialog "),
			EM_CASE("dialog.winfo;call-id=a", "other a"),
			EM_CASE("dialog ; to-tag=1;Call-ID=\"a;\\\"b\\\\@c\"",
					"dialog a;\"b\\@c"),
	};
	static const em_text_case_t written[] = {
			EM_CASE("", "dialog"),
			EM_CASE("a-1", "dialog;call-id=a-1;to-tag=t"),
			EM_CASE("a\"\\@b", "dialog;call-id=\"a\\\"\\\\@b\";to-tag=t"),
	};

	(void)state;
	EM_CHECK_CASES(describe_event, read);
	EM_CHECK_CASES(describe_new_event, written);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(reads),
			cmocka_unit_test(text_stays_text),
			cmocka_unit_test(event_header),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
