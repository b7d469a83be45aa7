# SPDX-License-Identifier: GPL-2.0-or-later
# `make help` lists the targets; doc/install.md explains the variables.

# The pure code includes no Kamailio header: psapmap and the tests link it too.
PURE_SOURCES := $(wildcard base/*.c sip/*.c location/*.c tables/*.c routing/*.c)
KAMAILIO_SIDE_SOURCES := $(wildcard *.c roles/*/*.c glue/*.c glue/*/*.c)
MODULE_SOURCES := $(KAMAILIO_SIDE_SOURCES) $(PURE_SOURCES)
MODULE_LIBRARIES := libxml-2.0 jansson libcurl libcares
# libunistring ships no pkg-config file.
PLAIN_LIBS := -lunistring -lm
LANGUAGE := -std=gnu11 -D_GNU_SOURCE
# Only what Kamailio looks up is exported, so our own calls bind locally.
EXPORTS := -Wl,--version-script=mk/exports.map

ifneq ($(wildcard ../../Makefile.modules),)

# Inside Kamailio's src/modules, its own makefiles do the work.
include ../../Makefile.defs
auto_gen =
override sources = $(MODULE_SOURCES)
NAME = emergency_ims.so
DEFS += $(LANGUAGE) $(shell pkg-config --cflags $(MODULE_LIBRARIES))
LIBS += $(EXPORTS) $(shell pkg-config --libs $(MODULE_LIBRARIES)) $(PLAIN_LIBS)
MOD_CFLAGS += -O2
include ../../Makefile.modules
# The pure code does without Kamailio's macros, NAME and VERSION among them.
$(PURE_SOURCES:.c=.o): private C_DEFS =
include mk/docbook.mk

else

.DEFAULT_GOAL := all
FOUNDATION := mk/setup.mk mk/compile.mk
include $(FOUNDATION) $(filter-out $(FOUNDATION),$(sort $(wildcard mk/*.mk)))

.PHONY: help clean
help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile mk/*.mk | sort | expand -t 18

clean: ## Remove everything that was built or fetched
	rm -rf --one-file-system build emergency_ims.so psapmap \
		doc/Makefile doc/emergency_ims.xml doc/emergency_ims_admin.xml

endif
