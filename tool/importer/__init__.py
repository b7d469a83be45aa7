# SPDX-License-Identifier: GPL-2.0-or-later
"""psapmap import: a data directory from GIS data and workbooks."""
