/* SPDX-License-Identifier: GPL-2.0-or-later */
/* RFC 4180 as spreadsheets write it. By hand, because the delimiter and the
 * header row have to be found first, which the CSV libraries leave out. */
#ifndef EM_TABLES_CSV_H
#define EM_TABLES_CSV_H

#include "csv_header.h"

/* Finds the header and calls read_row for each row, with what files.csv says
 * in place of an empty service, Effective or Expire. 0, or -1 at an error. */
int em_csv_read(em_loader_t *loader, em_contents_t contents,
		const em_csv_format_t *format, void *context);

#endif
