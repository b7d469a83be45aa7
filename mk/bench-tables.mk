# SPDX-License-Identifier: GPL-2.0-or-later
# The benchmark of the tables alone.

BENCH_TABLES_SOURCES := $(wildcard bench/tables/*.c) \
	test/unit/support/data_dir.c test/unit/support/geos_map.c

build/release/bench/tables/run: $(call objects,release,$(BENCH_TABLES_SOURCES)) \
		build/release/libpure.a
	$(call link,release)

# Its files go under build/, where `make clean` finds what Ctrl-C leaves.
.PHONY: bench-tables
bench-tables: build/release/bench/tables/run ## Time lookups and loading (BOUNDARIES=file.geojson for a real map)
	@TMPDIR=$(<D) $< $(if $(BOUNDARIES),"$(BOUNDARIES)")

# The fuzzers' support code writes its data files in the same way.
$(patsubst %.c,build/fuzz/%,$(wildcard test/fuzz/fuzz_*.c)): \
		$(call objects,fuzz,test/unit/support/data_dir.c)
