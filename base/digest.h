/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A quick 64-bit hash. It tells texts apart, and withstands no forger. */
#ifndef EM_BASE_DIGEST_H
#define EM_BASE_DIGEST_H

#include "span.h"

/* Spreads every bit of the value over the result. */
static inline uint64_t em_scramble(uint64_t value)
{
	value = (value + 0x9e3779b97f4a7c15U) * 0xbf58476d1ce4e5b9U;
	value = (value ^ value >> 29) * 0x94d049bb133111ebU;
	return value ^ value >> 32;
}

/* Goes on from an earlier digest, or from 0. */
static inline uint64_t em_digest(uint64_t digest, em_span_t text)
{
	uint64_t word = 0;

	digest = em_scramble(digest ^ text.len);
	for(; text.len >= sizeof(word); text = em_span_skip(text, sizeof(word))) {
		memcpy(&word, text.s, sizeof(word));
		digest = em_scramble(digest ^ word);
	}
	for(word = 0; text.len; text.len--)
		word = word << 8 | (unsigned char)text.s[text.len - 1];
	return em_scramble(digest ^ word);
}

#endif
