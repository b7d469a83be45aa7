# SPDX-License-Identifier: GPL-2.0-or-later
# The benchmarks; doc/performance.md explains them.

PACKAGES_bench-calls := demo bench
PACKAGES_bench := $(PACKAGES_bench-calls)

BENCH_TABLES := build/release/lab/bench/tables/main
BENCH_WRITER := build/release/lab/bench/tables/write
BENCH_CROWD := build/release/lab/bench/crowd
BENCH_SUPPORT := $(call objects,release,lab/bench/tables/inputs.c \
	lab/bench/tables/rows.c \
	test/unit/support/data_dir.c test/unit/support/geos_map.c)

$(BENCH_TABLES) $(BENCH_WRITER): %: %.o $(BENCH_SUPPORT) build/release/libpure.a
	$(call link,release)

$(BENCH_CROWD): %: %.o
	$(call link,release)

# Its files go under build/, where `make clean` finds what Ctrl-C leaves.
TIME_TABLES = TMPDIR=$(dir $(BENCH_TABLES)) $(BENCH_TABLES) \
	$(if $(BOUNDARIES),"$(BOUNDARIES)")
TIME_CALLS = $(PYTHON) -m lab.bench $(PARTS) $(BENCH_FLAGS) \
	$(if $(BOUNDARIES),--boundaries "$(BOUNDARIES)") \
	$(if $(SCRIPT),--script "$(SCRIPT)")

.PHONY: bench bench-tables bench-calls
# One recipe, so that the two never run at once, even under -j.
bench: $(BENCH_TABLES) $(BENCH_WRITER) $(BENCH_CROWD) loadable ## Run both benchmarks (BOUNDARIES=file.geojson for a real map)
	@$(TIME_TABLES)
	@$(TIME_CALLS)

bench-tables: $(BENCH_TABLES) ## Time lookups and loading
	@$(TIME_TABLES)

bench-calls: $(BENCH_WRITER) $(BENCH_CROWD) loadable ## Time calls (PARTS="peers cpu rate lost storm memory" for some)
	@$(TIME_CALLS)

PACKAGES_layout := $(PACKAGES_bench) profile

.PHONY: layout
layout: $(BENCH_WRITER) loadable ## Find the code that a usual call runs, for the linker
	@$(PYTHON) -m lab.bench.layout

wire wire-more wire-tlsf sanitized-wire: $(BENCH_WRITER) $(BENCH_CROWD)

# The fuzzers' support code writes its data files in the same way.
$(patsubst %.c,build/fuzz/%,$(wildcard test/fuzz/fuzz_*.c)): \
		$(call objects,fuzz,test/unit/support/data_dir.c)
