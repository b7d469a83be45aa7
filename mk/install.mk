# SPDX-License-Identifier: GPL-2.0-or-later
# Installing, packaging, and the checks that need a whole machine.

PREFIX ?= /usr/local
# The first directory in which the server looks for modules.
MODULE_DIR ?= $(or $(shell PATH="$(PATH)" $(KAMAILIO) -I 2>/dev/null \
	| sed -n 's/^ *Default paths to modules: \([^:]*\).*/\1/p'),\
	$(error There is no Kamailio to ask where modules go: set MODULE_DIR))
SHARE_DIR = $(PREFIX)/share/emergency_ims
DOC_DIR ?= $(PREFIX)/share/doc/emergency_ims

files_under = $(shell find $(wildcard $(1)) /dev/null -type f ! -name '*.pyc')
EXAMPLES = $(call files_under,cfg examples schema)
IMPORTER = $(wildcard tool/importer/*.py)
MANUALS = $(wildcard doc/*.1)
DOCS = $(filter-out $(MANUALS) doc/Makefile %.xml,\
	$(call files_under,README.md doc))

# $(call install_tree,files,directory): each keeps its relative path.
install_tree = for file in $(1); do \
	install -D -m "$$(test -x $$file && echo 755 || echo 644)" $$file \
		"$(DESTDIR)$(2)/$$file" || exit; done

# With its includes written out, so that it can be copied alone.
WHOLE_EXAMPLE := build/install/kamailio-example.cfg
$(WHOLE_EXAMPLE): kamailio-example.cfg $(call files_under,cfg) scripts/inline-includes
	@mkdir -p $(@D)
	$(call say,GEN) scripts/inline-includes $< >$@

.PHONY: install uninstall check-installed
# Staged under DESTDIR, the module may well be meant for another machine.
install: all $(WHOLE_EXAMPLE) $(if $(DESTDIR),,loadable) ## Install the module where Kamailio finds it, and the rest in PREFIX
	install -D -m 644 -t "$(DESTDIR)$(MODULE_DIR)" emergency_ims.so
	install -D -t "$(DESTDIR)$(PREFIX)/bin" psapmap
	$(if $(MANUALS),install -D -m 644 -t "$(DESTDIR)$(PREFIX)/share/man/man1" $(MANUALS))
	@$(call install_tree,$(EXAMPLES),$(SHARE_DIR))
	install -D -m 644 -t "$(DESTDIR)$(SHARE_DIR)/importer" $(IMPORTER)
	install -m 644 -t "$(DESTDIR)$(SHARE_DIR)" $(WHOLE_EXAMPLE)
	@$(call install_tree,$(DOCS),$(DOC_DIR))

uninstall: ## Remove what `make install` installed
	rm -f "$(DESTDIR)$(MODULE_DIR)/emergency_ims.so" "$(DESTDIR)$(PREFIX)/bin/psapmap" \
		$(MANUALS:doc/%="$(DESTDIR)$(PREFIX)/share/man/man1/%") \
		"$(DESTDIR)$(SHARE_DIR)/kamailio-example.cfg" \
		$(IMPORTER:tool/%="$(DESTDIR)$(SHARE_DIR)/%") \
		$(EXAMPLES:%="$(DESTDIR)$(SHARE_DIR)/%") $(DOCS:%="$(DESTDIR)$(DOC_DIR)/%")
	-find "$(DESTDIR)$(SHARE_DIR)" "$(DESTDIR)$(DOC_DIR)" -type d -empty -delete

check-installed: ## Say whether Kamailio still accepts the installed module
	@scripts/check-module "$(DESTDIR)$(MODULE_DIR)/emergency_ims.so"
	@echo 'The installed module fits this Kamailio.'

PACKAGES_deb := deb kamailio
PACKAGES_test-distribution := deb demo distribution kamailio
DISTRIBUTION_TESTS := test/build/test_distribution.py

.PHONY: deb test-distribution
deb: | packages ## Build build/*.deb for exactly the installed Kamailio
	@scripts/build-deb

test-distribution: | packages ## Route a call from the package, and from a fresh clone
	$(PYTHON) -m pytest $(PYTEST_FLAGS) $(DISTRIBUTION_TESTS)

TREES ?= /var/cache/emergency_ims
TRIXIE_TREE ?= $(TREES)/trixie
BOOKWORM_TREE ?= $(TREES)/bookworm
PACKAGES_test-trixie := debootstrap
PACKAGES_test-bookworm := debootstrap

.PHONY: test-trixie test-bookworm
test-trixie: | packages ## Run `make test` on Debian 13, in a debootstrap tree
	scripts/in-debian trixie $(TRIXIE_TREE) make -j$$(nproc) test

test-bookworm: | packages ## Run the demo and install the package on a bare Debian 12
	scripts/in-debian --fresh bookworm $(BOOKWORM_TREE) test/build/fresh-machine
