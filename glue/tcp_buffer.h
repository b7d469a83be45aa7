/* SPDX-License-Identifier: GPL-2.0-or-later */
/* With the core's default, an INVITE of over 16 KB closes its connection. */
#ifndef EM_GLUE_TCP_BUFFER_H
#define EM_GLUE_TCP_BUFFER_H

/* Raises tcp_rd_buf_size, unless the script sets it. */
void em_tcp_buffer_init(void);

#endif
