/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "process.h"

#include "../../../../core/cfg/cfg_struct.h"
#include "../../../../core/pt.h"
#include "../../../../core/sr_module.h"

#include <unistd.h>

void em_processes_reserve(int count)
{
	register_procs(count);
	cfg_register_child(count);
}

int em_process_spawn(char *name, bool handles_sip, void (*run)(void))
{
	int pid = fork_process(
			handles_sip ? PROC_SIPRPC : PROC_NOCHLDINIT, name, handles_sip);

	if(pid != 0)
		return pid < 0 ? -1 : 0;
	if(cfg_child_init() == 0)
		run();
	_exit(EXIT_FAILURE);
}
