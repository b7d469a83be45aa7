/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ims_registrar_pcscf does not start without ims_ipsec_pcscf, and the real one
 * empties the kernel's IPsec tables. This one does nothing. It restates the
 * little it needs of the module interface, so that a test can compile it. */
#include <stddef.h>

#ifndef SERVER_VERSION
#define SERVER_VERSION ""
#define SERVER_FLAGS ""
#endif

#define ANY_ROUTE 0xffffffffU

typedef int step_t(void *);

typedef struct
{
	const char *name;
	step_t *function;
	int arguments;
	void *fixups[2];
	unsigned routes;
} command_t;

static int succeed(void *unused)
{
	(void)unused;
	return 1;
}

static int bind_api(void *api)
{
	step_t **on_expire_and_reconfig = api;

	on_expire_and_reconfig[0] = on_expire_and_reconfig[1] = succeed;
	return 0;
}

static command_t commands[] = {
		{"bind_ims_ipsec_pcscf", bind_api, 1, {NULL}, 0},
		{"ipsec_forward", succeed, 1, {NULL}, ANY_ROUTE},
		{0},
};

const char *module_version = SERVER_VERSION;
const char *module_flags = SERVER_FLAGS;

struct
{
	const char *name;
	unsigned dlflags;
	command_t *commands;
	void *unused[7];
} exports = {"ims_ipsec_pcscf", 0, commands, {NULL}};
