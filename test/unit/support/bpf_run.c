/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bpf_run.h"

#include <stdlib.h>

typedef struct
{
	em_span_t message;
	uint32_t a, x;
} machine_t;

/* False beyond the end, where the kernel drops the datagram. */
static bool load(machine_t *m, struct sock_filter op)
{
	size_t size = BPF_SIZE(op.code) == BPF_W ? 4 : 1;
	size_t at = (size_t)op.k + (BPF_MODE(op.code) == BPF_IND ? m->x : 0)
				- EM_SHED_UDP_HEADER;

	m->a = 0;
	if(BPF_MODE(op.code) == BPF_LEN)
		m->a = (uint32_t)m->message.len + EM_SHED_UDP_HEADER;
	if(BPF_MODE(op.code) == BPF_LEN || op.k >= (uint32_t)SKF_NET_OFF)
		return true;
	if(at > m->message.len || at + size > m->message.len)
		return false;
	for(size_t i = 0; i < size; i++)
		m->a = m->a << 8 | (uint8_t)m->message.s[at + i];
	return true;
}

static uint32_t calculated(uint32_t a, struct sock_filter op)
{
	switch(BPF_OP(op.code)) {
		case BPF_ADD:
			return a + op.k;
		case BPF_SUB:
			return a - op.k;
		case BPF_AND:
			return a & op.k;
		case BPF_OR:
			return a | op.k;
		case BPF_RSH:
			return a >> op.k;
		default:
			abort();
	}
}

static uint32_t skipped(const machine_t *m, struct sock_filter op)
{
	uint32_t operand = BPF_SRC(op.code) == BPF_X ? m->x : op.k;

	switch(BPF_OP(op.code)) {
		case BPF_JA:
			return op.k;
		case BPF_JEQ:
			return m->a == operand ? op.jt : op.jf;
		case BPF_JGE:
			return m->a >= operand ? op.jt : op.jf;
		case BPF_JGT:
			return m->a > operand ? op.jt : op.jf;
		case BPF_JSET:
			return m->a & operand ? op.jt : op.jf;
		default:
			abort();
	}
}

bool em_bpf_drops(const em_bpf_t *program, em_span_t message)
{
	machine_t m = {.message = message};

	for(size_t i = 0; i < program->count; i++) {
		struct sock_filter op = program->code[i];

		if(BPF_CLASS(op.code) == BPF_RET)
			return !op.k;
		if(BPF_CLASS(op.code) == BPF_LD && !load(&m, op))
			return true;
		if(BPF_CLASS(op.code) == BPF_LDX)
			m.x = op.k;
		else if(BPF_CLASS(op.code) == BPF_ALU)
			m.a = calculated(m.a, op);
		else if(BPF_CLASS(op.code) == BPF_JMP)
			i += skipped(&m, op);
		else if(op.code == (BPF_MISC | BPF_TXA))
			m.a = m.x;
		else if(op.code == BPF_MISC) /* with BPF_TAX, which is 0 */
			m.x = m.a;
	}
	abort();
}
