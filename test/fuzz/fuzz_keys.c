/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A pool never has a key twice, and a body comes out of a Contact as it went
 * in. */
#include "../../sip/redirect.h"
#include "../../tables/keys.h"
#include "invariants.h"

static void check_pool(em_span_t text)
{
	uint64_t previous = 0;
	em_error_t error;
	em_pool_t pool;

	if(em_pool_parse(text, &pool, &error) < 0)
		assert(!pool.size && error.text[0]);
	assert(pool.size <= EM_MAX_KEYS);
	for(size_t i = 0; i < pool.size; i++) {
		uint64_t key = em_pool_key(&pool, i);

		assert(key > previous && em_pool_has(&pool, key));
		assert(key == previous + 1 || !em_pool_has(&pool, key - 1));
		previous = key;
	}
}

static void check_embedding(em_span_t body)
{
	em_buf_t fields = em_buf_growing(&em_libc_alloc);
	em_buf_t line = em_buf_growing(&em_libc_alloc);
	em_embedded_t read = em_embedded_new(&em_libc_alloc);
	em_contact_t contacts[2];

	em_embed(&fields, "Geolocation", EM_SPAN("<cid:a>"));
	em_embed(&fields, "Geolocation-Routing", EM_SPAN("yes"));
	em_embed(&fields, "Content-Type", EM_SPAN("multipart/mixed;boundary=a"));
	em_embed(&fields, "body", body);
	em_contact_write(EM_SPAN("tel:+1"), em_buf_span(&fields), 1, &line);
	assert(em_contacts_read(em_buf_span(&line), contacts, 2) == 1);
	em_embedded_decode(contacts[0].embedded,
			EM_SPAN("Geolocation,Geolocation-Routing,body"), &read);
	assert(em_span_equal(em_buf_span(&read.body), body));
	em_embedded_free(&read);
	em_buf_free(&line);
	em_buf_free(&fields);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	check_pool(em_span((const char *)data, size));
	check_embedding(em_span((const char *)data, size));
	return 0;
}
