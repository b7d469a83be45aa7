# SPDX-License-Identifier: GPL-2.0-or-later
"""The built module: its linkage, its fit with the server, its installation."""

import os
import re
from pathlib import Path

import pytest

from building import MODULE, SCRIPTS, files_in, refusal, run, stand_ins

KAMAILIO = os.environ.get("KAMAILIO", "kamailio")
CHECK = SCRIPTS / "check-module"
# Other tests are using the build: it must not be made again under them.
MAKE = ("make", "--old-file=all", "--old-file=emergency_ims.so")


def other_server(directory, edit):
    """A Kamailio that describes itself as ours does, but for a sed edit."""
    stand_ins(directory, other=f"{KAMAILIO} \"$@\" | sed '{edit}'")
    return directory / "other"


def test_only_the_loaders_symbols_are_exported():
    listed = run("nm", "--dynamic", "--defined-only", "-j", MODULE).split()
    assert set(listed) - {"mod_register", "module_interface_ver"} == {
        "exports", "module_version", "module_flags"}


@pytest.mark.parametrize("sign", [
    "BIND_NOW", "GNU_RELRO", "__stack_chk_fail", r"__\w*printf_chk",
    r"GNU_STACK .* RW ",
])
def test_the_module_is_hardened(sign):
    assert re.search(sign, run("readelf", "-W", "-dl", "--dyn-syms", MODULE))


def test_a_fitting_module_passes_in_silence():
    assert run(CHECK, MODULE) == ""


def test_another_version_is_explained(tmp_path):
    server = other_server(tmp_path, "s/kamailio [0-9.]*/kamailio 9.9.9/")
    said = refusal(CHECK, MODULE, KAMAILIO=server)
    ours = run(KAMAILIO, "-v").split()[2]
    assert "server: kamailio 9.9.9" in said
    assert f"module: kamailio {ours} (" in said
    assert "KAMAILIO_SRC" in said


def test_other_flags_are_explained(tmp_path):
    server = other_server(tmp_path, "s/PKG_MALLOC/NO_DEBUG/")
    said = refusal(CHECK, MODULE, KAMAILIO=server)
    assert "server: NO_DEBUG\n  module: PKG_MALLOC\n" in said


def test_another_file_is_no_module():
    assert "not a Kamailio module" in refusal(CHECK, "/bin/sh")


def test_a_misfit_is_not_installed(tmp_path):
    server = other_server(tmp_path / "bin", "s/kamailio [0-9]/kamailio 9/")
    root = tmp_path / "root"
    said = refusal(*MAKE, "install", f"KAMAILIO={server}",
                   f"MODULE_DIR={root}", f"PREFIX={root}")
    assert "would refuse" in said
    assert not root.exists()


def test_install_and_uninstall_under_destdir(tmp_path):
    root = tmp_path / "a root"
    run(*MAKE, "install", f"DESTDIR={root}")
    [module] = root.rglob("emergency_ims.so")
    assert Path("/", module.relative_to(root)).with_name("tm.so").exists()
    assert module.read_bytes() == MODULE.read_bytes()
    run(*MAKE, "check-installed", f"DESTDIR={root}")

    run(*MAKE, "uninstall", f"DESTDIR={root}")
    assert not files_in(root)
    assert "There is no" in refusal(*MAKE, "check-installed",
                                    f"DESTDIR={root}")


def test_every_link_of_a_run_gets_the_same_libraries():
    planned = run("make", "--dry-run", "--always-make", "emergency_ims.so",
                  "build/sanitized/emergency_ims.so").splitlines()
    first, second = (re.findall(r" -l\S+", line) for line in planned
                     if " -shared " in line)
    assert first == second and " -lm" in first
