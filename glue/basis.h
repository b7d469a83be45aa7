/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a call's audit line says of the tables. */
#ifndef EM_GLUE_BASIS_H
#define EM_GLUE_BASIS_H

#include "call.h"
#include "snapshot.h"

/* Notes that the call is decided on these. */
void em_basis_note(em_call_t *call, const em_snapshot_t *snapshot);
/* With audit_location: notes the caller's cell and address, in the dry run's
 * syntax, if the tables have no row for them. */
void em_basis_note_unknown(
		em_call_t *call, const em_tables_t *tables, time_t now);

#endif
