/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Records that last as long as a registration. */
#ifndef EM_PCSCF_RECORD_H
#define EM_PCSCF_RECORD_H

#include "../../base/buf.h"
#include "../../glue/store.h"

/* Empty if there is none. The caller frees it. */
em_record_t em_pcscf_record_at(em_span_t key);
/* `ends` is in seconds since 1970; if it has passed, the record is removed. */
bool em_pcscf_put_until(em_span_t key, const em_buf_t *fields, uint64_t ends);

#endif
