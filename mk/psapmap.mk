# SPDX-License-Identifier: GPL-2.0-or-later
# What psapmap needs beside its sources.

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

# The newest entry of debian/changelog is the project's version.
VERSION_FLAG := -DEM_VERSION='"$(shell sed -n '1s/.*(\(.*\)).*/\1/p' debian/changelog)"'
TOOL_MAIN := $(foreach variant,$(VARIANTS),$(call objects,$(variant),tool/main.c))
$(TOOL_MAIN): debian/changelog
$(TOOL_MAIN): OBJECT_FLAGS = $(VERSION_FLAG)
build/tidy/tool/main.ok: TIDY_FLAGS += $(VERSION_FLAG)

# See tool/csv_rows.c.
psapmap build/sanitized/psapmap: private LDLIBS += -Wl,--wrap=em_csv_read

.PHONY: schema
schema: psapmap ## Write schema/ anew, after a reader has gained a column
	for name in sqlite postgres mysql; do \
		./psapmap sql --schema --dialect=$$name >schema/$$name.sql || exit; done
