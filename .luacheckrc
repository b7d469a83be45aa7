-- SPDX-License-Identifier: GPL-2.0-or-later
-- Kamailio provides KSR, and calls a script's global functions by name.
read_globals = {"KSR"}
allow_defined_top = true
ignore = {"131/ksr_.*"}
