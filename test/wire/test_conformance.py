# SPDX-License-Identifier: GPL-2.0-or-later
"""doc/conformance.md names only tests and functions that exist."""

import ast
import re

import pytest

from lab import TOP

PAGE = (TOP / "doc" / "conformance.md").read_text("utf-8")


def exists(file, test):
    return any(isinstance(node, ast.FunctionDef) and node.name == test
               for path in (TOP / "test").rglob(file)
               for node in ast.parse(path.read_text("utf-8")).body)


def missing_tests(page):
    return [f"{file}::{test}"
            for file, test in re.findall(r"([\w.]+)::(\w+)", page)
            if not exists(file, test)]


def missing_functions(page, exported):
    return sorted(set(re.findall(r"`(\w+)\([^`]*\)`", page)) - exported)


@pytest.fixture(scope="module")
def exported():
    """The names in the export table; every function has a KEMI twin."""
    source = (TOP / "emergency_ims.c").read_text("utf-8")
    return set(re.findall(r"\b(?:X|EM_TEXT_KEMI)\((\w+),", source))


def test_every_test_exists():
    assert PAGE.count("::") > 40
    assert not missing_tests(PAGE)


def test_every_function_exists(exported):
    assert not missing_functions(PAGE, exported)


def test_a_wrong_name_is_noticed(exported):
    wrong = ["test_conformance.py::test_none",
             "test_none.py::test_every_test_exists"]
    page = f"{PAGE} `{wrong[0]}` `{wrong[1]}` `ecscf_none(x)`"
    assert missing_tests(page)[-2:] == wrong
    assert "ecscf_none" in missing_functions(page, exported)
