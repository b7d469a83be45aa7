# SPDX-License-Identifier: GPL-2.0-or-later
"""Every test here runs once for each line of releases.txt."""

import pytest

from release import COMMITS, built


@pytest.fixture(scope="session", params=COMMITS)
def release(request):
    return built(request.param)
