/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Writes a classic BPF program, with labels in place of jump offsets. */
#ifndef EM_BASE_BPF_H
#define EM_BASE_BPF_H

#include <linux/filter.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EM_BPF_LABELS 512
#define EM_BPF_NEXT 0 /* as a label: the instruction that follows */

typedef uint16_t em_label_t;

/* Zeros are an empty program. */
typedef struct
{
	struct sock_filter code[BPF_MAXINSNS];
	size_t count;
	struct
	{
		em_label_t yes, no;
	} jumps[BPF_MAXINSNS];
	uint16_t places[EM_BPF_LABELS];
	em_label_t label_count;
	bool is_too_long;
} em_bpf_t;

em_label_t em_bpf_label(em_bpf_t *program);
/* The label stands for the next instruction. Jumps only lead forward. */
void em_bpf_place(em_bpf_t *program, em_label_t label);

void em_bpf_add(em_bpf_t *program, uint16_t code, uint32_t operand);
/* test is BPF_JEQ or its like. Each label is at most 255 instructions away. */
void em_bpf_if(em_bpf_t *program, uint16_t test, uint32_t operand,
		em_label_t yes, em_label_t no);
void em_bpf_goto(em_bpf_t *program, em_label_t label);

/* Adds to the index register, by way of the accumulator. */
void em_bpf_advance(em_bpf_t *program, uint32_t bytes);
/* These end the program, for the packet in hand. */
void em_bpf_keep(em_bpf_t *program);
void em_bpf_drop(em_bpf_t *program);
/* Four bytes, as a load gives them. */
uint32_t em_bpf_word(const char *bytes);

/* Turns the labels into offsets. False if the program or a jump is too long. */
bool em_bpf_finish(em_bpf_t *program);

#endif
