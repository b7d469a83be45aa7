/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A Kamailio module for test_memory.py only. Its orders come as datagrams to
 * the SIP socket, so they need no memory, run in the worker, and keep their
 * place among the SIP messages. Each first undoes the one before.
 *
 *   ballast leave pkg|shm N   take all of the pool but N bytes
 *   ballast fail pkg|shm N    fail this worker's Nth allocation from now
 *   ballast lift
 *   ballast report            this one changes nothing
 *
 * The answer is "<pkg free> <shm free> <allocations failed since the last>
 * <pkg allocations since the start>".
 * $allocations counts this worker's calls of any allocator. */
#include "../../core/events.h"
#include "../../core/mem/pkg.h"
#include "../../core/mem/shm.h"
#include "../../core/pvar.h"
#include "../../core/sr_module.h"

MODULE_VERSION

#ifdef DBG_SR_MEMORY
#define ORIGIN_PARAMETERS \
	, const char *file, const char *func, unsigned line, const char *module
#define ORIGIN , file, func, line, module
#define HERE , __FILE__, __func__, __LINE__, "ballast"
#else
#define ORIGIN_PARAMETERS
#define ORIGIN
#define HERE
#endif

typedef struct
{
	void **ballast; /* each block starts with the address of the next */
	long countdown;
	unsigned allocations;
} pool_t;

static pool_t pkg, shm;
static sr_pkg_api_t real_pkg;
static sr_shm_api_t real_shm;
static unsigned failures;

/* From count_malloc.c, if that is preloaded. */
extern unsigned long libc_allocations __attribute__((weak));

#define WATCH(pool, function, parameters, ...)                     \
	static void *pool##_##function parameters                      \
	{                                                              \
		void *block = --(pool).countdown == 0                      \
							  ? NULL                               \
							  : real_##pool.function(__VA_ARGS__); \
		(pool).allocations++;                                      \
		failures += !block;                                        \
		return block;                                              \
	}
#define WATCH_NEW(pool, function)                                            \
	WATCH(pool, function, (void *heap, size_t size ORIGIN_PARAMETERS), heap, \
			size ORIGIN)
#define WATCH_RESIZE(pool, function)                                           \
	WATCH(pool, function,                                                      \
			(void *heap, void *old, size_t size ORIGIN_PARAMETERS), heap, old, \
			size ORIGIN)

WATCH_NEW(pkg, xmalloc)
WATCH_NEW(pkg, xmallocxz)
WATCH_RESIZE(pkg, xrealloc)
WATCH_NEW(shm, xmalloc)
WATCH_NEW(shm, xmallocxz)
WATCH_NEW(shm, xmalloc_unsafe)
WATCH_RESIZE(shm, xrealloc)

static void *take(const pool_t *pool, size_t size)
{
	return pool == &pkg ? real_pkg.xmalloc(real_pkg.mem_block, size HERE)
						: real_shm.xmalloc(real_shm.mem_block, size HERE);
}

static void give_back(const pool_t *pool, void *block)
{
	if(pool == &pkg)
		pkg_free(block);
	else
		shm_free(block);
}

/* What is left is one piece, so that a run can be repeated. */
static void fill(pool_t *pool, size_t left)
{
	void *spared = take(pool, left);
	void **block;

	set_local_debug_level(L_ALERT); /* the pool complains of each refusal */
	for(size_t size = 1U << 24; size >= sizeof(void *); size /= 2) {
		while((block = take(pool, size))) {
			*block = pool->ballast;
			pool->ballast = block;
		}
	}
	reset_local_debug_level();
	if(spared)
		give_back(pool, spared);
}

static void lift(pool_t *pool)
{
	pool->countdown = 0;
	while(pool->ballast) {
		void **block = pool->ballast;

		pool->ballast = *block;
		give_back(pool, block);
	}
}

static void obey(const char *order)
{
	pool_t *pool = strstr(order, " pkg ") ? &pkg : &shm;
	long number = strtol(strrchr(order, ' '), NULL, 10);

	lift(&pkg);
	lift(&shm);
	if(strstr(order, " leave "))
		fill(pool, (size_t)number);
	else if(strstr(order, " fail "))
		pool->countdown = number;
}

static int on_datagram(sr_event_param_t *event)
{
	void **datagram = event->data;
	const receive_info_t *from = datagram[2];
	char answer[64];
	int length;

	if(strncmp(datagram[0], "ballast ", strlen("ballast ")) != 0)
		return 0;
	if(!strstr(datagram[0], " report"))
		obey(datagram[0]);
	length = snprintf(answer, sizeof(answer), "%lu %lu %u %u", pkg_available(),
			shm_available(), failures, pkg.allocations);
	failures = 0;
	sendto(from->bind_address->socket, answer, (size_t)length, 0,
			&from->src_su.s, sockaddru_len(from->src_su));
	return -1;
}

static int get_allocations(sip_msg_t *msg, pv_param_t *name, pv_value_t *value)
{
	unsigned long libc = &libc_allocations ? libc_allocations : 0;

	return pv_get_uintval(msg, name, value,
			pkg.allocations + shm.allocations + (unsigned)libc);
}

static int mod_init(void)
{
	real_pkg = _pkg_root;
	real_shm = _shm_root;
	_pkg_root.xmalloc = pkg_xmalloc;
	_pkg_root.xmallocxz = pkg_xmallocxz;
	_pkg_root.xrealloc = pkg_xrealloc;
	_shm_root.xmalloc = shm_xmalloc;
	_shm_root.xmallocxz = shm_xmallocxz;
	_shm_root.xmalloc_unsafe = shm_xmalloc_unsafe;
	_shm_root.xrealloc = shm_xrealloc;
	return sr_event_register_cb(SREV_NET_DGRAM_IN, on_datagram);
}

static pv_export_t variables[] = {{.name = str_init("allocations"),
										  .type = PVT_OTHER,
										  .getf = get_allocations},
		{.getf = NULL}};

struct module_exports exports = {.name = "ballast",
		.dlflags = DEFAULT_DLFLAGS,
		.pv_items = variables,
		.init_mod_f = mod_init};
