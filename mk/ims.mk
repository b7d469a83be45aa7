# SPDX-License-Identifier: GPL-2.0-or-later
# Kamailio's own P-, I- and S-CSCF with cfg/ims/, in a network namespace.

PACKAGES_demo-ims := demo ims
PACKAGES_ims := demo ims interop wire

.PHONY: demo-ims ims

demo-ims: loadable ## Register, call and call back through a whole IMS core
	@$(PYTHON) -m lab.ims

ims: all loadable ## Test cfg/ims/ in a whole IMS core
	$(PYTEST) test/ims
