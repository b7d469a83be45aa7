/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A scan loads four bytes every few, and compares them with each piece of its
 * pattern that can fall there. Conditional jumps are short, so it comes in
 * blocks, each with exits of its own. Its loads go by the index register, as
 * those take the kernel less memory. */
#include "shed_scans.h"

#include <string.h>

#define FIRST_HEADER 24 /* bytes; no request line is much shorter */
#define TO_WITHIN 440
#define TO_LENGTH 80
#define FIRST_SOS 40
#define SOS_WITHIN 1120

#define TO_STEP 3
#define TO_BLOCK (10 * TO_STEP)
#define VALUE_BLOCK 16
#define SOS_STEP 3
#define SOS_BLOCK (20 * SOS_STEP)

/* Only a control character has none of these bits. */
#define PRINTABLE 0xe0U
#define LOWER_CASE 0x20202020

static void load(em_bpf_t *p, uint32_t past_x)
{
	em_bpf_add(p, BPF_LD | BPF_W | BPF_IND, past_x);
}

static void if_piece_of(em_bpf_t *p, const char *pattern, em_label_t found)
{
	for(; strlen(pattern) >= 4; pattern++)
		em_bpf_if(p, BPF_JEQ, em_bpf_word(pattern), found, EM_BPF_NEXT);
}

/* A blank line has three control characters in a row in some load. It ends the
 * search, as a body may hold a To of its own. */
static void seek_to_in_block(em_bpf_t *p, uint32_t from, em_label_t found)
{
	em_label_t hit = em_bpf_label(p);
	em_label_t give_up = em_bpf_label(p);
	em_label_t next = em_bpf_label(p);

	em_bpf_add(p, BPF_LD | BPF_LEN, 0);
	em_bpf_if(p, BPF_JGE, from + TO_BLOCK + 8, EM_BPF_NEXT, give_up);
	for(uint32_t at = from; at < from + TO_BLOCK; at += TO_STEP) {
		em_bpf_add(p, BPF_LDX | BPF_IMM, at - 1);
		load(p, 1);
		em_bpf_if(p, BPF_JSET, PRINTABLE * 0x01010100, EM_BPF_NEXT, give_up);
		em_bpf_if(p, BPF_JSET, PRINTABLE * 0x00010101, EM_BPF_NEXT, give_up);
		if_piece_of(p, "\r\nTo: ", hit);
	}
	em_bpf_goto(p, next);
	em_bpf_place(p, hit);
	em_bpf_goto(p, found);
	em_bpf_place(p, give_up);
	em_bpf_keep(p);
	em_bpf_place(p, next);
}

/* Moves X on to the line feed before To. It may have been a Refer-To. */
static void align_with_to(em_bpf_t *p)
{
	em_label_t aligned = em_bpf_label(p);

	for(int i = 0; i < TO_STEP; i++) {
		load(p, 0);
		em_bpf_if(p, BPF_JEQ, em_bpf_word("\nTo:"), aligned, EM_BPF_NEXT);
		em_bpf_advance(p, 1);
	}
	em_bpf_keep(p);
	em_bpf_place(p, aligned);
}

/* Drops it if its first control character ends the header, after a '>'. */
static void judge_end_of_to(em_bpf_t *p, em_label_t end, em_label_t doubt)
{
	em_bpf_place(p, end);
	em_bpf_if(p, BPF_JGT, em_bpf_word(">\r\n "), EM_BPF_NEXT, doubt);
	em_bpf_if(p, BPF_JGT, em_bpf_word(">\r\n~"), doubt, EM_BPF_NEXT);
	em_bpf_drop(p);
	em_bpf_place(p, doubt);
	em_bpf_keep(p);
}

static void read_to(em_bpf_t *p, uint32_t length)
{
	em_label_t end = em_bpf_label(p);
	em_label_t doubt = em_bpf_label(p);

	for(uint32_t at = 0; at < length; at++) {
		if(at % VALUE_BLOCK == 0) {
			em_bpf_add(p, BPF_LD | BPF_LEN, 0);
			em_bpf_add(p, BPF_ALU | BPF_SUB, at + VALUE_BLOCK + 8);
			em_bpf_if(p, BPF_JGE | BPF_X, 0, EM_BPF_NEXT, doubt);
		}
		load(p, at + 3);
		em_bpf_if(p, BPF_JSET, PRINTABLE << 16, EM_BPF_NEXT, end);
	}
	em_bpf_goto(p, doubt);
	judge_end_of_to(p, end, doubt);
}

void em_drop_if_initial(em_bpf_t *p, uint32_t start, unsigned reach)
{
	em_label_t found = em_bpf_label(p);

	for(uint32_t at = FIRST_HEADER; at < TO_WITHIN * reach / 100;
			at += TO_BLOCK)
		seek_to_in_block(p, start + at, found);
	em_bpf_keep(p);
	em_bpf_place(p, found);
	align_with_to(p);
	read_to(p, TO_LENGTH * reach / 100);
}

static void seek_sos_in_block(em_bpf_t *p, uint32_t from)
{
	em_label_t hit = em_bpf_label(p);
	em_label_t next = em_bpf_label(p);

	for(uint32_t at = from; at < from + SOS_BLOCK; at += SOS_STEP) {
		load(p, at);
		em_bpf_add(p, BPF_ALU | BPF_OR, LOWER_CASE);
		if_piece_of(p, ";sos>", hit);
		if_piece_of(p, "sos;", hit);
		em_bpf_add(p, BPF_ALU | BPF_AND, 0xffffff);
		em_bpf_if(p, BPF_JEQ, em_bpf_word("\0;so"), hit, EM_BPF_NEXT);
	}
	em_bpf_goto(p, next);
	em_bpf_place(p, hit);
	em_bpf_keep(p);
	em_bpf_place(p, next);
}

/* A load beyond the end drops it too. */
void em_drop_unless_sos(em_bpf_t *p, uint32_t start, unsigned reach)
{
	em_bpf_add(p, BPF_LDX | BPF_IMM, start);
	for(uint32_t at = FIRST_SOS; at < SOS_WITHIN * reach / 100; at += SOS_BLOCK)
		seek_sos_in_block(p, at);
	em_bpf_drop(p);
}
