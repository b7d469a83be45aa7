# SPDX-License-Identifier: GPL-2.0-or-later
import pytest


@pytest.fixture
def out(tmp_path):
    """Where the import goes."""
    return tmp_path / "tables"
