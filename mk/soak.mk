# SPDX-License-Identifier: GPL-2.0-or-later
# The soak, the fault timings, and the probes that starve Kamailio of memory.

PROBES := $(patsubst %.c,build/release/%.so,$(wildcard test/wire/probes/*.c))
BALLAST := $(call objects,release,test/wire/probes/ballast.c)

$(BALLAST): $(KAMAILIO_DEFINES)
$(BALLAST): OBJECT_FLAGS = $(KAMAILIO_CPPFLAGS)
KAMAILIO_SIDE_SOURCES += test/wire/probes/ballast.c

$(PROBES): %.so: %.o
	$(call link,release,-shared)

wire wire-tlsf sanitized-wire: $(PROBES)

PACKAGES_soak := demo
PACKAGES_faults := demo

.PHONY: soak faults
soak: loadable ## Place 200,000 calls amid reloads, outages and restarts (CALLS= for fewer)
	@$(PYTHON) -m lab.soak $(CALLS)

faults: loadable ## Time a call under each fault (FAULTS=text for some)
	@$(PYTHON) -m lab.faults "$(FAULTS)"
