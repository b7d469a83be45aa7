/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "filter.h"

#include "../../routing/shed_filter.h"
#include "../../sip/header.h"
#include "settings.h"

#include <errno.h>

#define REACH_STEP 5
#define LEAST_REACH_FOR_ALL 50
#define LEAST_REACH 20

typedef struct
{
	em_span_t methods;
	unsigned reach;
} extent_t;

static bool attach(const struct socket_info *socket, extent_t extent,
		size_t longest_number)
{
	static em_bpf_t program;
	const em_shed_rules_t rules = {extent.methods,
			em_span_z(em_shed_settings.shed_except),
			socket->address.af == AF_INET6, em_span_of(&socket->address_str),
			socket->port_no, longest_number, extent.reach};
	struct sock_fprog filter = {.filter = program.code};

	memset(&program, 0, sizeof(program));
	errno = E2BIG;
	if(!em_shed_filter_write(&rules, &program))
		return false;
	filter.len = (unsigned short)program.count;
	return setsockopt(socket->socket, SOL_SOCKET, SO_ATTACH_FILTER, &filter,
				   sizeof(filter))
		   == 0;
}

/* A storm is mostly of REGISTERs, so the other methods give way first. */
static bool shrink(extent_t *extent)
{
	const em_span_t only_register = EM_SPAN("REGISTER");

	if(extent->reach <= LEAST_REACH_FOR_ALL
			&& !em_span_equal(extent->methods, only_register)
			&& em_list_has(extent->methods, only_register))
		*extent = (extent_t){only_register, EM_SHED_FULL_REACH};
	else
		extent->reach -= REACH_STEP;
	return extent->reach >= LEAST_REACH;
}

static bool attach_less(const struct socket_info *socket, extent_t *extent,
		size_t longest_number)
{
	static bool has_failed;
	extent_t less = *extent;
	int cause = errno;

	while(!has_failed && shrink(&less)) {
		if(!attach(socket, less, longest_number))
			continue;
		*extent = less;
		LM_WARN("the whole filter does not fit, so it sheds %.*s and looks "
				"%u%% as far: %s\n",
				EM_FMT(less.methods), less.reach,
				cause == E2BIG ? "shorten shed_except"
							   : "set net.core.optmem_max to 131072");
		return true;
	}
	if(!has_failed)
		LM_ERR("nothing can be shed, as the kernel takes no filter: %s\n",
				strerror(errno));
	has_failed = true;
	return false;
}

bool em_filter_attach(const struct socket_info *socket, size_t longest_number)
{
	static extent_t extent; /* the largest that has fitted */

	if(!extent.reach)
		extent = (extent_t){
				em_span_z(em_shed_settings.shed_methods), EM_SHED_FULL_REACH};
	return attach(socket, extent, longest_number)
		   || attach_less(socket, &extent, longest_number);
}

void em_filter_detach(const struct socket_info *socket)
{
	int unused = 0;

	setsockopt(socket->socket, SOL_SOCKET, SO_DETACH_FILTER, &unused,
			sizeof(unused));
}
