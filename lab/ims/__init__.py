# SPDX-License-Identifier: GPL-2.0-or-later
"""Kamailio's own P-, I- and S-CSCF with cfg/ims/, an HSS and a PCRF.

Start reading at core.py. It runs only after namespace.enter().
"""
