# SPDX-License-Identifier: GPL-2.0-or-later
# The module and psapmap. Any x.c compiles to build/<variant>/x.o, where the
# variant is release, sanitized or fuzz.

# $(call lazy,NAME,command): the command's output, asked for once and only when
# a recipe needs it, because the command may not be installed before then.
lazy = $(eval $(1) := $$(shell $(2)))$($(1))

BUILDFLAGS := DEB_BUILD_MAINT_OPTIONS=hardening=+all dpkg-buildflags 2>/dev/null
HARDENING = $(call lazy,HARDENING,$(BUILDFLAGS) --get CPPFLAGS \
	&& $(BUILDFLAGS) --get CFLAGS \
	|| echo -D_FORTIFY_SOURCE=2 -fstack-protector-strong)
LINK_HARDENING := -Wl,-z,relro -Wl,-z,now -Wl,--as-needed

LIBRARY_CPPFLAGS = $(call lazy,LIBRARY_CPPFLAGS,\
	pkg-config --cflags $(MODULE_LIBRARIES) geos | sed 's/-I/-isystem /g')
LIBRARIES = $(call lazy,LIBRARIES,\
	pkg-config --libs $(MODULE_LIBRARIES) geos)

# A call finds the caches cold, so what it runs is kept on few pages.
LAYOUT ?= -Wl,-T,mk/usual-call.ld -Wl,--sort-section=alignment

WERROR ?= -Werror
SOURCE_FLAGS = $(LANGUAGE) -Wall -Wextra $(LIBRARY_CPPFLAGS) $(CPPFLAGS)
SANITIZERS := -fsanitize=address,undefined,float-cast-overflow \
	-fno-sanitize-recover=all -fno-omit-frame-pointer

VARIANTS := release sanitized fuzz
CC_release = $(CC) -O2 -ffunction-sections -fdata-sections -fno-plt $(HARDENING)
CC_sanitized = $(CC) -O1 -g $(SANITIZERS)
CC_fuzz = clang -O1 -g $(SANITIZERS) -fsanitize=fuzzer-no-link

# `make V=1` shows the commands in full.
say = $(if $(V),,@printf '  %-6s %s\n' $(1) $(or $(2),$@);)

# $(call objects,variant,sources)
objects = $(2:%.c=build/$(1)/%.o)
# $(call link,variant,more flags): the recipe for a program or the module.
link = $(call say,LD) $(CC_$(1)) $(CFLAGS) $(LINK_HARDENING) $(LDFLAGS) -o $@ \
	$(filter %.o,$^) $(filter %.a,$^) $(2) $(LIBRARIES) $(PLAIN_LIBS) $(LDLIBS)

define variant_rules
build/$(1)/%.o: %.c Makefile mk/compile.mk | packages
	@mkdir -p $$(@D)
	$$(call say,CC) $$(CC_$(1)) -fPIC -pthread $$(SOURCE_FLAGS) $$(WERROR) \
		$$(OBJECT_FLAGS) $$(CFLAGS) -MD -MP -c -o $$@ $$<

build/$(1)/libpure.a: $(call objects,$(1),$(PURE_SOURCES))
	$$(call say,AR) rm -f $$@ && $$(AR) rcs $$@ $$^

$(call objects,$(1),$(KAMAILIO_SIDE_SOURCES)): $(KAMAILIO_DEFINES)
$(call objects,$(1),$(KAMAILIO_SIDE_SOURCES)): OBJECT_FLAGS = $(KAMAILIO_CPPFLAGS)
endef
$(foreach variant,$(VARIANTS),$(eval $(call variant_rules,$(variant))))

-include $(shell find $(VARIANTS:%=build/%) -name '*.d' 2>/dev/null)

TOOL_SOURCES := $(wildcard tool/*.c)

.PHONY: all
all: emergency_ims.so psapmap ## Build the module and psapmap

emergency_ims.so: $(call objects,release,$(MODULE_SOURCES)) mk/exports.map \
		mk/usual-call.ld
	$(call link,release,-shared -pthread $(EXPORTS) $(LAYOUT))
	@scripts/check-module $@ || true

# A module for some other Kamailio may be built, but not run or installed here.
.PHONY: loadable
loadable: emergency_ims.so
	@scripts/check-module $<

build/sanitized/emergency_ims.so: \
		$(call objects,sanitized,$(MODULE_SOURCES)) mk/exports.map
	$(call link,sanitized,-shared -pthread $(EXPORTS))

psapmap: $(call objects,release,$(TOOL_SOURCES)) build/release/libpure.a
	$(call link,release)
