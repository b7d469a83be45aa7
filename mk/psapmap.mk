# SPDX-License-Identifier: GPL-2.0-or-later
# The page that `psapmap draw` fills in. tool/draw.c embeds it.

LEAFLET_DIR ?= /usr/share/javascript/leaflet
LEAFLET_COPYRIGHT ?= /usr/share/doc/libjs-leaflet/copyright
LEAFLET := $(addprefix $(LEAFLET_DIR)/,leaflet.min.js leaflet.css) \
	$(LEAFLET_COPYRIGHT)

$(LEAFLET): | packages ;

build/page.html: $(wildcard tool/page/*) $(LEAFLET)
	@mkdir -p $(@D)
	$(call say,GEN) tool/page/assemble $(LEAFLET_DIR) $(LEAFLET_COPYRIGHT) >$@

$(foreach variant,$(VARIANTS),$(call objects,$(variant),tool/draw.c)): \
		build/page.html

# PSAPMAP=build/sanitized/psapmap makes test/tool run this one.
build/sanitized/psapmap: $(call objects,sanitized,$(TOOL_SOURCES)) \
		build/sanitized/libpure.a
	$(call link,sanitized)
