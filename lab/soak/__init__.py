# SPDX-License-Identifier: GPL-2.0-or-later
"""`make soak`: many calls while all around the E-CSCF fails and returns."""
