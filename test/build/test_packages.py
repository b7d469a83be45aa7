# SPDX-License-Identifier: GPL-2.0-or-later
"""Missing packages are named and installed, and nothing else is."""

import pytest

from building import SCRIPTS, fake_dpkg, refusal, run, stand_ins

INSTALL = SCRIPTS / "install-packages"
DATABASE = """cat <<END
installed gcc, c-compiler (= 4:12), other
installed make,
config-files kamailio,
END"""


@pytest.fixture
def machine(tmp_path):
    """A user's PATH, where sudo only says what it was asked to do."""
    return stand_ins(tmp_path / "bin", dpkg_query=DATABASE, id="echo 1000",
                     sudo='echo "sudo $*"')


def listing(tmp_path, *names):
    path = tmp_path / "packages.txt"
    path.write_text("\n".join(["# a comment", "", *names, ""]))
    return path


def test_nothing_missing_is_silent(tmp_path, machine):
    wanted = listing(tmp_path, "make", "c-compiler")
    assert run(INSTALL, wanted, PATH=machine, INSTALL_PACKAGES="yes") == ""


def test_missing_ones_are_named_and_go_through_sudo(tmp_path, machine):
    wanted = listing(tmp_path, "sip-tester", "gcc", "kamailio")
    said = run(INSTALL, wanted, PATH=machine, INSTALL_PACKAGES="yes")
    assert "missing: kamailio sip-tester\n" in said
    assert f"sudo {SCRIPTS}/apt-install kamailio sip-tester\n" in said


def test_installing_can_be_forbidden(tmp_path, machine):
    said = refusal(INSTALL, listing(tmp_path, "kamailio"), PATH=machine)
    assert "missing: kamailio\n" in said
    assert "sudo" not in said


def test_an_installed_server_is_not_upgraded(tmp_path):
    path = stand_ins(tmp_path / "bin", apt_get='echo "apt-get $*"',
                     dpkg_query=fake_dpkg("5.6-1"))
    said = run(SCRIPTS / "apt-install", "gcc", "kamailio-lua-modules",
               PATH=path)
    assert said.endswith(" gcc kamailio-lua-modules=5.6-1\n")


@pytest.mark.parametrize("goal, needed, spared", [
    ("demo", {"build", "demo"}, {"unit", "wire", "lint"}),
    ("test", {"build", "demo", "unit", "wire"}, {"lint", "fuzz"}),
])
def test_a_goal_asks_only_for_its_own_lists(goal, needed, spared):
    planned = run("make", "--dry-run", goal).splitlines()
    [line] = [line for line in planned if "install-packages" in line]
    lists = {word.split("/")[-1].removesuffix(".txt") for word in line.split()}
    assert needed <= lists
    assert not spared & lists
