# SPDX-License-Identifier: GPL-2.0-or-later
# The demo and the tests.

PACKAGES_demo := demo
PACKAGES_unit := unit
PACKAGES_fuzz := fuzz
PACKAGES_wire := demo wire
PACKAGES_wire-more := $(PACKAGES_wire) metrics
PACKAGES_wire-tlsf := $(PACKAGES_wire-more)
PACKAGES_sanitized-wire := $(PACKAGES_wire-more)
PACKAGES_test := $(PACKAGES_unit) $(PACKAGES_wire)
PACKAGES_reference := $(PACKAGES_test) import

.PHONY: demo test unit wire wire-more wire-tlsf sanitized-wire reference fuzz

demo: loadable ## Route sample calls through a real Kamailio
	@$(PYTHON) -m lab.demo

test: unit wire ## Run the unit tests and the call tests

# cmocka programs, under ASan and UBSan.

UNIT ?= *
UNITS := $(basename $(wildcard test/unit/test_*.c))
REFERENCE_UNITS := $(basename $(wildcard test/reference/test_*.c))
CMOCKA_PROGRAMS := $(UNITS) $(REFERENCE_UNITS)
UNIT_SUPPORT := $(call objects,sanitized,$(wildcard test/unit/support/*.c))

# $(call choose,prefix,names or patterns): the programs asked for, at least one.
choose = $(or $(basename $(wildcard $(2:%=$(1)%.c))),no-such-program/$(1)$(2))
no-such-program/%:
	@echo 'There is no $*.c' >&2; exit 1

$(CMOCKA_PROGRAMS:%=build/sanitized/%): %: %.o $(UNIT_SUPPORT) \
		build/sanitized/libpure.a
	$(call link,sanitized,-lcmocka -pthread)

.PHONY: $(CMOCKA_PROGRAMS)
$(CMOCKA_PROGRAMS): %: build/sanitized/%
	$<

unit: $(call choose,test/unit/test_,$(UNIT)) ## Run the unit tests (UNIT=name for one)

# pytest, with real calls.

# So that `make test` stays under five minutes.
MORE_TESTS := $(wildcard test/wire/test_lrf_*.py) $(patsubst %,test/wire/test_%.py,\
	bench cluster damage database dialog_events floods maintenance memory \
	prometheus soak storm)
WIRE ?= test $(MORE_TESTS:%=--ignore=%) --ignore=test/reference --ignore=test/released \
	--ignore=test/interop --ignore=test/ims --ignore=test/sources \
	--ignore=$(DISTRIBUTION_TESTS)
# A call test mostly waits.
WORKERS ?= $(shell echo $$((2 * $$(nproc))))
PYTEST = $(PYTHON) -m pytest -n $(WORKERS) $(PYTEST_FLAGS)

wire: all loadable ## Run the Python tests (WIRE=path for some)
	$(PYTEST) $(WIRE)

wire-more: WIRE = $(MORE_TESTS)
wire-more: all loadable ## Run the slower call tests: the LRF, clusters, metrics and damage
	$(PYTEST) $(WIRE)

wire-tlsf: all loadable ## Run the call tests with Kamailio's tlsf allocator
	ALLOCATOR=tlsf $(PYTEST) $(WIRE)

wire-tlsf: WIRE = test/wire
sanitized-wire: WIRE = $(wildcard test/wire test/tool)
sanitized-wire: build/sanitized/emergency_ims.so build/sanitized/psapmap
sanitized-wire: all loadable ## Run the call and psapmap tests under ASan and UBSan
	PSAPMAP=build/sanitized/psapmap \
	EMERGENCY_IMS_MODULE_DIR=$(CURDIR)/build/sanitized \
	EMERGENCY_IMS_PRELOAD=$$($(CC) -print-file-name=libasan.so) \
	$(PYTEST) $(WIRE)

PACKAGES_interop := $(PACKAGES_wire) interop

.PHONY: interop
interop: WIRE = test/interop
interop: all loadable ## Place calls with baresip, rtpengine and Debian's kamailio.cfg
	$(PYTEST) $(WIRE)

PACKAGES_sources := $(PACKAGES_wire) import databases

.PHONY: sources
sources: WIRE = test/sources
# The tests of a file share their servers.
sources: all loadable ## Test psapmap import, and db_url on real database servers
	$(PYTEST) --dist=loadfile $(WIRE)

# Each release is built from git history, so one process runs these.

PACKAGES_released := $(PACKAGES_wire) history

.PHONY: released
released: all loadable ## Hold today's module and psapmap against every release
	$(PYTHON) -m pytest $(PYTEST_FLAGS) test/released

# Checks against data that is not part of the project.

REFERENCE_SCRIPTS := $(wildcard test/reference/test_*.py)
ifdef REFERENCE_DATA
override REFERENCE_DATA := $(abspath $(REFERENCE_DATA))
export REFERENCE_DATA
endif

.PHONY: reference-data
reference-data:
	@test -d "$$REFERENCE_DATA" || \
		{ echo 'Set REFERENCE_DATA to the directory of reference data.' >&2; exit 1; }

$(REFERENCE_UNITS): | reference-data
reference: reference-data all loadable $(REFERENCE_UNITS) ## Check against the data in REFERENCE_DATA
	$(if $(REFERENCE_SCRIPTS),$(PYTEST) $(REFERENCE_SCRIPTS))

# libFuzzer. It adds to the first directory it is given, never to the seeds.

FUZZ ?= *
FUZZ_SECONDS ?= 5
# Fixed, so that a run can be repeated; 0 picks a new one each time.
FUZZ_SEED ?= 1
FUZZERS := $(basename $(wildcard test/fuzz/fuzz_*.c))
FUZZ_SUPPORT := $(call objects,fuzz,\
	$(filter-out $(FUZZERS:=.c),$(wildcard test/fuzz/*.c)))

$(FUZZERS:%=build/fuzz/%): %: %.o $(FUZZ_SUPPORT) build/fuzz/libpure.a
	$(call link,fuzz,-fsanitize=fuzzer)

build/fuzz/test/fuzz/fuzz_shed_filter: \
	$(call objects,fuzz,test/unit/support/bpf_run.c)

.PHONY: $(FUZZERS)
$(FUZZERS): test/fuzz/fuzz_%: build/fuzz/test/fuzz/fuzz_%
	@mkdir -p build/corpus/$*
	$(call say,FUZZ,$*) $< -max_total_time=$(FUZZ_SECONDS) -timeout=20 \
		-seed=$(FUZZ_SEED) \
		-artifact_prefix=build/corpus/$*- build/corpus/$* \
		$(wildcard test/fuzz/seeds/$*) >build/corpus/$*.log 2>&1 \
		|| { tail -n 80 build/corpus/$*.log; exit 1; }
	@tail -n 1 build/corpus/$*.log

fuzz: $(call choose,test/fuzz/fuzz_,$(FUZZ)) ## Fuzz each reader for FUZZ_SECONDS (FUZZ=name for one)
