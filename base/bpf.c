/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bpf.h"

#include <arpa/inet.h>
#include <string.h>

em_label_t em_bpf_label(em_bpf_t *program)
{
	if(program->label_count + 1 < EM_BPF_LABELS)
		return ++program->label_count;
	program->is_too_long = true;
	return EM_BPF_NEXT;
}

void em_bpf_place(em_bpf_t *program, em_label_t label)
{
	program->places[label] = (uint16_t)program->count;
}

static void add(em_bpf_t *program, struct sock_filter instruction,
		em_label_t yes, em_label_t no)
{
	if(program->count == BPF_MAXINSNS) {
		program->is_too_long = true;
		return;
	}
	program->jumps[program->count].yes = yes;
	program->jumps[program->count].no = no;
	program->code[program->count++] = instruction;
}

void em_bpf_add(em_bpf_t *program, uint16_t code, uint32_t operand)
{
	add(program, (struct sock_filter){.code = code, .k = operand}, EM_BPF_NEXT,
			EM_BPF_NEXT);
}

void em_bpf_if(em_bpf_t *program, uint16_t test, uint32_t operand,
		em_label_t yes, em_label_t no)
{
	add(program, (struct sock_filter){.code = BPF_JMP | test, .k = operand},
			yes, no);
}

void em_bpf_goto(em_bpf_t *program, em_label_t label)
{
	em_bpf_if(program, BPF_JA, 0, label, EM_BPF_NEXT);
}

void em_bpf_advance(em_bpf_t *program, uint32_t bytes)
{
	em_bpf_add(program, BPF_MISC | BPF_TXA, 0);
	em_bpf_add(program, BPF_ALU | BPF_ADD, bytes);
	em_bpf_add(program, BPF_MISC | BPF_TAX, 0);
}

void em_bpf_keep(em_bpf_t *program)
{
	em_bpf_add(program, BPF_RET, UINT32_MAX);
}

void em_bpf_drop(em_bpf_t *program)
{
	em_bpf_add(program, BPF_RET, 0);
}

uint32_t em_bpf_word(const char *bytes)
{
	uint32_t word;

	memcpy(&word, bytes, sizeof(word));
	return ntohl(word);
}

/* Huge for a label that was never placed, or that lies behind. */
static size_t distance(const em_bpf_t *program, size_t from, em_label_t label)
{
	return label == EM_BPF_NEXT ? 0 : program->places[label] - from - 1;
}

bool em_bpf_finish(em_bpf_t *program)
{
	for(size_t i = 0; i < program->count; i++) {
		struct sock_filter *instruction = &program->code[i];
		size_t yes = distance(program, i, program->jumps[i].yes);
		size_t no = distance(program, i, program->jumps[i].no);

		if(instruction->code == (BPF_JMP | BPF_JA) && yes < BPF_MAXINSNS) {
			instruction->k = (uint32_t)yes;
		} else if(yes <= UINT8_MAX && no <= UINT8_MAX) {
			instruction->jt = (uint8_t)yes;
			instruction->jf = (uint8_t)no;
		} else {
			return false;
		}
	}
	return !program->is_too_long;
}
