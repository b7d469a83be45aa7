# SPDX-License-Identifier: GPL-2.0-or-later
"""The call benchmark: `make bench-calls`. Start reading at parts.py."""
