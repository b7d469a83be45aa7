# SPDX-License-Identifier: GPL-2.0-or-later
"""`make faults`: how long a caller waits for ringing under each fault."""
