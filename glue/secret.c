/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "secret.h"

#include "../../../core/crypto/sha256.h"

#include "../base/bytes.h"
#include "settings.h"
#include "state_dir.h"

#include <arpa/inet.h>
#include <sys/random.h>

#define SAVED_FILE "secret"
#define SAVED_VERSION "emergency_ims secret 1"
#define BOOT_ID "/proc/sys/kernel/random/boot_id"
#define RANDOM_BYTES 32
#define SHORTEST 32

static char storage[128];
static em_span_t secret;

bool em_write_random(size_t count, em_buf_t *text)
{
	uint8_t bytes[RANDOM_BYTES];

	if(count > sizeof(bytes) || getentropy(bytes, count) < 0)
		return false;
	em_bytes_write(bytes, count, text);
	return true;
}

static bool keep_in_state_dir(void)
{
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));

	if(em_state_read(SAVED_FILE, SAVED_VERSION, &text) && text.len >= SHORTEST)
		return true;
	text = em_buf_fixed(storage, sizeof(storage));
	return em_write_random(RANDOM_BYTES, &text)
		   && em_state_write(SAVED_FILE, SAVED_VERSION, em_buf_span(&text));
}

/* Random, and no stranger can read it; but every local user can. */
static bool read_boot_id(void)
{
	FILE *file = fopen(BOOT_ID, "re");
	bool done = file && fgets(storage, sizeof(storage), file);

	if(file)
		fclose(file);
	return done && strlen(storage) >= SHORTEST;
}

bool em_secret_init(void)
{
	em_buf_t text;
	bool found;

	secret = em_span_z(em_settings.secret);
	if(secret.len)
		return true;
	found = keep_in_state_dir() || (em_settings.boot_secret && read_boot_id());
	if(!found) {
		text = em_buf_fixed(storage, sizeof(storage));
		found = em_write_random(RANDOM_BYTES, &text);
	}
	secret = em_span_trim(em_span_z(storage));
	return em_setting_require(
			found, "secret", "must be set: the system has no random numbers");
}

em_span_t em_secret(void)
{
	return secret;
}

static void hash_field(SHA256_CTX *hash, em_span_t text)
{
	uint32_t len = htonl((uint32_t)text.len);

	sr_SHA256_Update(hash, (const uint8_t *)&len, sizeof(len));
	sr_SHA256_Update(hash, (const uint8_t *)text.s, text.len);
}

/* Kamailio's core has no HMAC. With a fixed number of fields, each behind its
 * length, and a truncated digest, a keyed hash cannot be extended either. */
void em_seal(em_span_t key, em_span_t text, em_span_t scope, em_span_t tag,
		uint8_t *seal, size_t size)
{
	uint8_t digest[SHA256_DIGEST_LENGTH];
	SHA256_CTX hash;

	sr_SHA256_Init(&hash);
	hash_field(&hash, key);
	hash_field(&hash, text);
	hash_field(&hash, scope);
	hash_field(&hash, tag);
	sr_SHA256_Final(digest, &hash);
	memcpy(seal, digest, size);
}
