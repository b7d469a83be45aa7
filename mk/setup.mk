# SPDX-License-Identifier: GPL-2.0-or-later
# What a fresh machine lacks: Debian packages and Kamailio's headers.

MAKEFLAGS += --no-builtin-rules
.DELETE_ON_ERROR:

PYTHON := /usr/bin/python3
export PATH := $(PATH):/usr/local/sbin:/usr/sbin
KAMAILIO ?= kamailio
KAMAILIO_CACHE ?= build/cache
INSTALL_PACKAGES ?= yes
export KAMAILIO KAMAILIO_SRC KAMAILIO_BUILD KAMAILIO_CACHE INSTALL_PACKAGES

# A goal names its lists from scripts/packages/ in PACKAGES_<goal>. One rule
# installs them all, so apt runs once even under -j. Whatever uses a package
# waits for it with `| packages`.
PACKAGE_LISTS = $(sort build \
	$(if $(KAMAILIO_SRC)$(shell PATH="$(PATH)"; command -v $(KAMAILIO)),,kamailio) \
	$(foreach goal,$(MAKECMDGOALS),$(PACKAGES_$(goal))))

.PHONY: packages
packages:
	@scripts/install-packages $(PACKAGE_LISTS:%=scripts/packages/%.txt)

# Checked on every run, but rewritten only when Kamailio has changed.
KAMAILIO_VIEW := build/kamailio
KAMAILIO_DEFINES := $(KAMAILIO_VIEW)/defines.h
$(KAMAILIO_DEFINES): packages
	@scripts/kamailio-headers $(KAMAILIO_VIEW)

# "../../core/x.h" resolves from the first directory, and one "../" more from
# each of the others. As system headers, their warnings are not ours.
KAMAILIO_CPPFLAGS := -include $(KAMAILIO_DEFINES) \
	-isystem $(KAMAILIO_VIEW)/modules/emergency_ims \
	-isystem $(KAMAILIO_VIEW)/modules/emergency_ims/glue \
	-isystem $(KAMAILIO_VIEW)/modules/emergency_ims/glue/lookup
