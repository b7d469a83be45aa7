# SPDX-License-Identifier: GPL-2.0-or-later
"""Tests that touch the resolver run in a child process, in a namespace."""

import functools
import inspect
import os
import sys
import traceback

import pytest

from lab import Lab, namespace

PASSED, FAILED, SKIPPED = range(3)


def _run(test, arguments):
    try:
        namespace.enter()
    except namespace.NotAllowed as reason:
        return SKIPPED, str(reason)
    lab, report = Lab(), ""
    try:
        try:
            test(lab, **arguments)
        except BaseException:
            report = lab.report()
            raise
        finally:
            lab.close()
    except pytest.skip.Exception as reason:
        return SKIPPED, str(reason)
    except BaseException:
        return FAILED, f"{traceback.format_exc()}\n{report}"
    return PASSED, ""


def isolated(test):
    """The test's first argument is a Lab in there; it takes no fixtures."""
    @functools.wraps(test)
    def in_child(**arguments):
        reader, writer = os.pipe()
        sys.stdout.flush()
        if (child := os.fork()) == 0:
            status = FAILED
            try:
                status, text = _run(test, arguments)
                with open(writer, "w") as pipe:
                    pipe.write(text)
            finally:
                os._exit(status)
        os.close(writer)
        with open(reader) as pipe:
            text = pipe.read()
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status == SKIPPED:
            pytest.skip(text)
        if status != PASSED:
            pytest.fail(text or f"status {status}", pytrace=False)

    signature = inspect.signature(test)
    in_child.__signature__ = signature.replace(
        parameters=list(signature.parameters.values())[1:])
    return in_child
