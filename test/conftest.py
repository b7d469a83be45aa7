# SPDX-License-Identifier: GPL-2.0-or-later
"""Fixtures of the call tests; doc/testing.md shows their use."""

import time

import pytest

from lab import Lab, World


def owned_lab():
    lab = Lab()
    try:
        yield lab
    finally:
        lab.close()


@pytest.fixture
def lab():
    """A lab for one test."""
    yield from owned_lab()


@pytest.fixture
def world(lab):
    """The standard map in `lab`; world.ecscf() starts its E-CSCF."""
    return World(lab)


@pytest.fixture(scope="module")
def shared_lab():
    """A lab for all the tests of a file, for tables of cases."""
    yield from owned_lab()


@pytest.fixture(scope="module")
def shared_world(shared_lab):
    """The standard map in `shared_lab`."""
    return World(shared_lab)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item, call):
    """Show the logs and the messages beside a failure."""
    report = (yield).get_result()
    if report.failed and call.when != "teardown":
        since = time.time() - call.duration - 1
        for value in getattr(item, "funcargs", {}).values():
            if isinstance(value, Lab):
                report.sections.append(("lab", value.report(since)))
