/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "kamailio.h"

#include "../../../core/mem/mem.h"
#include "../../../core/mem/shm_mem.h"
#include "../../../core/route.h"

#include <dlfcn.h>

struct tm_binds em_tm;

static void *pkg_resize(void *context, void *block, size_t size)
{
	(void)context;
	if(size)
		return block ? pkg_realloc(block, size) : pkg_malloc(size);
	pkg_free(block);
	return NULL;
}

static void *shm_resize_block(void *context, void *block, size_t size)
{
	(void)context;
	if(size)
		return block ? shm_realloc(block, size) : shm_malloc(size);
	shm_free(block);
	return NULL;
}

const em_alloc_t em_pkg_alloc = {.resize = pkg_resize};
const em_alloc_t em_shm_alloc = {.resize = shm_resize_block};

int em_tm_bind(void)
{
	if(load_tm_api(&em_tm) == 0)
		return 0;
	LM_ERR("the tm module must be loaded\n");
	return -1;
}

tm_cell_t *em_transaction(void)
{
	tm_cell_t *t = em_tm.t_gett();

	return t == T_UNDEFINED ? NULL : t;
}

bool em_route_allows(const sip_msg_t *msg, int routes, const char *function)
{
	if(routes & REQUEST_ROUTE)
		routes |= LOCAL_ROUTE;
	if(msg && is_route_type(routes))
		return true;
	LM_ERR("%s() cannot be used in this route\n", function);
	return false;
}

void *em_foreign_parameter(const char *module, const char *name, int type)
{
	sr_module_t *found = find_module_by_name((char *)module);
	modparam_t actual;

	return found ? find_param_export(
				   found, (char *)name, (modparam_t)type, &actual)
				 : NULL;
}

void *em_foreign_symbol(const char *module, const char *name)
{
	const sr_module_t *found = find_module_by_name((char *)module);

	return found ? dlsym(found->handle, name) : NULL;
}
