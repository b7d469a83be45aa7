/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs a socket filter as the kernel would, on a datagram from 0.0.0.0. */
#ifndef EM_TEST_BPF_RUN_H
#define EM_TEST_BPF_RUN_H

#include "../../../routing/shed_filter.h"

bool em_bpf_drops(const em_bpf_t *program, em_span_t message);

#endif
