# SPDX-License-Identifier: GPL-2.0-or-later
# The linters, over every file or over FILES="a.c b.py".

PACKAGES_lint := lint unit
PACKAGES_format := lint

FILES ?= $(call lazy,FILES,find . \( -path ./build -o -path ./.git \) -prune \
	-o -type f -printf '%P\n' | sort)
C_FILES = $(filter %.c %.h,$(FILES))
PYTHON_FILES = $(filter %.py,$(FILES))
SHELL_FILES = $(shell grep -IlE -m1 '^(.!/.*sh$$|. shellcheck shell=)' \
	$(filter-out %.md,$(FILES)) /dev/null)

# $(call over,files,command): nothing when there are no such files.
over = $(if $(strip $(1)),$(call say,LINT,'$(2)') $(2) $(1))

LINTERS := $(addprefix lint-,format tidy shell flake8 mypy lua javascript)
$(foreach linter,$(LINTERS),$(eval PACKAGES_$(linter) := $(PACKAGES_lint)))
.PHONY: lint format $(LINTERS)
lint: $(LINTERS) ## Run the linters (FILES="a.c b.py" for some files)
$(LINTERS) format: | packages

format: ## Format the C files (FILES= for some)
	$(call over,$(C_FILES),clang-format -i)

lint-format:
	$(call over,$(C_FILES),clang-format --dry-run --Werror)

# clang-tidy is slow: it runs on every core, and only on what has changed since
# it last passed.
TIDY_STAMPS = $(patsubst %.c,build/tidy/%.ok,$(filter %.c,$(FILES)))
TIDY_OPTIONS = $(SOURCE_FLAGS) $(TIDY_FLAGS) \
	$(if $(filter $<,$(KAMAILIO_SIDE_SOURCES)),$(KAMAILIO_CPPFLAGS))

build/tidy/%.ok: %.c .clang-tidy
	@mkdir -p $(@D)
	$(call say,TIDY,$<) clang-tidy --quiet $< -- -fno-caret-diagnostics $(TIDY_OPTIONS)
	@$(CC) $(TIDY_OPTIONS) -M -MP -MT $@ -MF $(@:.ok=.d) $< && touch $@
-include $(shell find build/tidy -name '*.d' 2>/dev/null)

.PHONY: tidy-stamps
tidy-stamps: $(if $(filter tidy-stamps,$(MAKECMDGOALS)),$(TIDY_STAMPS))
	@:

lint-tidy: $(KAMAILIO_DEFINES)
	@$(MAKE) --no-print-directory --keep-going --output-sync \
		$(if $(filter -j%,$(MAKEFLAGS)),,-j$$(nproc)) tidy-stamps

lint-shell:
	$(call over,$(SHELL_FILES),shellcheck --external-sources)

lint-flake8:
	$(call over,$(PYTHON_FILES),$(PYTHON) -m flake8)

lint-mypy:
	$(call over,$(filter-out test/%,$(PYTHON_FILES)),$(PYTHON) -m mypy --strict)

lint-lua:
	$(call over,$(filter %.lua,$(FILES)),luacheck --quiet)

# Debian's eslint finds its libraries with any build of Node.js this way.
lint-javascript: export NODE_PATH := /usr/share/nodejs:/usr/lib/nodejs
lint-javascript:
	$(call over,$(filter %.js,$(FILES)),/usr/bin/eslint --max-warnings 0)
