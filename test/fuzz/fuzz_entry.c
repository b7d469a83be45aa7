/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The LRF's saved calls, and the entries that a peer sends: what is read from
 * any text can be written, and then reads the same. */
#include "../../routing/entry_fields.h"
#include "invariants.h"

static em_buf_t rewritten(em_span_t fields, size_t *grant_count)
{
	em_buf_t text = em_buf_growing(&em_libc_alloc);
	em_entry_t entry = {.grant_count = 0};

	em_entry_read(fields, &entry);
	assert(entry.grant_count <= EM_COUNT(entry.grants));
	assert(entry.ends_at >= 0 && entry.redirected_at >= 0);
	*grant_count = entry.grant_count;
	em_entry_write(&entry, &text);
	return text;
}

static void check_entry(em_span_t fields)
{
	size_t grants[2];
	em_buf_t first = rewritten(fields, &grants[0]);
	em_buf_t second = rewritten(em_buf_span(&first), &grants[1]);

	assert(grants[0] == grants[1]);
	em_buf_free(&first);
	em_buf_free(&second);
}

static void check_document(em_span_t document)
{
	em_buf_t packed = em_buf_growing(&em_libc_alloc);
	em_buf_t fields = em_buf_growing(&em_libc_alloc);
	em_buf_t unpacked = em_buf_growing(&em_libc_alloc);
	em_entry_t entry = {.grant_count = 0};

	em_entry_pack(document, &packed);
	entry.packed_document = em_buf_span(&packed);
	em_entry_write(&entry, &fields);
	em_entry_read(em_buf_span(&fields), &entry);
	em_buf_add_unescaped(&unpacked, entry.packed_document);
	assert(em_span_equal(em_buf_span(&unpacked), document));
	em_buf_free(&packed);
	em_buf_free(&fields);
	em_buf_free(&unpacked);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const em_span_t text = em_span((const char *)data, size);
	em_span_t key;
	em_span_t fields;

	for(em_span_t file = text;
			file.len && em_record_read(&file, &key, &fields);)
		check_entry(fields);
	check_entry(text);
	check_document(text);
	return 0;
}
