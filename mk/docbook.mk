# SPDX-License-Identifier: GPL-2.0-or-later
# Kamailio's admin guide, from doc/reference.md. Also included in src/modules.

PYTHON ?= /usr/bin/python3
DOCBOOK_DIR ?= doc
PACKAGES_docbook := docbook

.PHONY: docbook
docbook: ## Write Kamailio's DocBook admin guide into doc/
	$(PYTHON) scripts/docbook.py doc/reference.md $(DOCBOOK_DIR)
	printf '%s\n' 'docs = emergency_ims.xml' \
		'docbook_dir = ../../../../doc/docbook' \
		'include $$(docbook_dir)/Makefile.module' >$(DOCBOOK_DIR)/Makefile

ifdef PACKAGE_LISTS
docbook: | packages
endif
