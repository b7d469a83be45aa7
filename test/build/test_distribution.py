# SPDX-License-Identifier: GPL-2.0-or-later
"""Installed away from the checkout, the module routes a call.

Each fixture is a whole build, so `make test` leaves this file to
`make test-distribution`.
"""

import os
import shutil
from pathlib import Path

import pytest

from building import SCRIPTS, TOP, files_in, run
from lab import NORTH, SOS, Lab, World, located, pidf
from lab.stock import stock_script

CACHE = TOP / os.environ.get("KAMAILIO_CACHE", "build/cache")
JOBS = f"-j{os.cpu_count()}"
GIT = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org")


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as git would publish it, as a URL."""
    origin = tmp_path_factory.mktemp("origin")
    run("bash", "-c", '. "$0"; pack_sources | tar -x -C "$1"',
        SCRIPTS / "common.sh", origin)
    for command in (["init"], ["add", "."], ["commit", "-m", "Everything"]):
        run(*GIT, *command, cwd=origin)
    return origin.as_uri()


def make_in_clone(repository, clone, *arguments):
    run("git", "clone", repository, clone)
    run("make", JOBS, *arguments, cwd=clone, KAMAILIO_CACHE=CACHE)
    assert run("git", "status", "--porcelain", cwd=clone) == ""


@pytest.fixture(scope="module")
def package(repository, tmp_path_factory):
    clone = tmp_path_factory.mktemp("clone")
    make_in_clone(repository, clone, "deb")
    [built] = clone.glob("build/*.deb")
    kept = shutil.move(built, tmp_path_factory.mktemp("package"))
    shutil.rmtree(clone)
    return kept


@pytest.fixture(scope="module", params=["package", "clone"])
def prefix(request, repository, tmp_path_factory):
    """The /usr of an installation whose sources are gone."""
    root = tmp_path_factory.mktemp("root")
    if request.param == "package":
        run("dpkg-deb", "--extract", request.getfixturevalue("package"), root)
    else:
        clone = tmp_path_factory.mktemp("clone")
        make_in_clone(repository, clone, "install", f"DESTDIR={root}",
                      "PREFIX=/usr")
        shutil.rmtree(clone)
    return root / "usr"


def test_the_package_needs_exactly_this_kamailio(package):
    version = run("dpkg-query", "-W", "-f", "${Version}", "kamailio")
    depends = run("dpkg-deb", "--field", package, "Depends").strip()
    assert f"kamailio (= {version})" in depends.split(", ")


def test_apt_and_lintian_accept_the_package(package):
    assert "Inst kamailio-emergency-ims " in run(
        "apt-get", "--simulate", "--reinstall", "install", package)
    run("lintian", "--fail-on", "error,warning", package)


def test_the_package_gives_a_storm_room(package):
    assert "./usr/lib/sysctl.d/10-kamailio-emergency-ims.conf" in run(
        "dpkg-deb", "--contents", package)


def test_everything_for_users_is_there(prefix):
    examples = {name for name in files_in(TOP / "examples")
                if not name.endswith(".pyc")}
    assert files_in(prefix / "share/emergency_ims/examples") == examples
    assert (files_in(prefix / "share/emergency_ims/cfg")
            == files_in(TOP / "cfg"))
    for pattern in ("share/emergency_ims/examples/sipp/*.xml",
                    "share/man/man1/psapmap.1*", "share/doc/*/doc/install.md"):
        assert list(prefix.glob(pattern)), pattern


def test_psapmap_accepts_the_sample_tables(prefix):
    run(prefix / "bin/psapmap", "check", "share/emergency_ims/examples/tables",
        cwd=prefix)


def assert_routes_a_call(module, script):
    with Lab() as lab:
        world = World(lab)
        ecscf = world.ecscf(script=script, module_dir=module.parent,
                            unchanged=True)
        caller = lab.call(ecscf, SOS, located(pidf.point(*NORTH)))
        assert caller.final.status == 200
        assert world.reached(caller) == "north"
        mapped = Path(f"/proc/{ecscf.process.pid}/maps").read_text()
        assert str(module) in mapped


def test_the_installed_example_routes_a_call_when_copied(prefix, tmp_path):
    [module] = prefix.rglob("kamailio/modules/emergency_ims.so")
    alone = shutil.copy(prefix / "share/emergency_ims/kamailio-example.cfg",
                        tmp_path)
    assert_routes_a_call(module, Path(alone))


def test_the_two_lines_route_a_call_from_debians_script(prefix, tmp_path):
    [module] = prefix.rglob("kamailio/modules/emergency_ims.so")
    script = tmp_path / "kamailio.cfg"
    script.write_text(stock_script(
        f'include_file "{prefix}/share/emergency_ims/cfg/emergency.cfg"\n'
        "auto_aliases=no"))
    assert_routes_a_call(module, script)


def test_kamailios_own_makefiles_build_it(repository, tmp_path):
    fetched = run(SCRIPTS / "fetch-kamailio", CACHE).splitlines()[-1]
    src = shutil.copytree(Path(fetched, "src"), tmp_path / "src")
    clone = src / "modules/emergency_ims"
    run("git", "clone", repository, clone)
    run("make", "cfg", cwd=src)
    run("make", JOBS, "modules", "modules=modules/emergency_ims", cwd=src)
    assert_routes_a_call(clone / "emergency_ims.so",
                         clone / "kamailio-example.cfg")

    run("make", "proper", cwd=clone)
    assert run("git", "status", "--porcelain", cwd=clone) == ""
