# SPDX-License-Identifier: GPL-2.0-or-later
"""The headers in use are always those of the Kamailio that was asked for."""

import os
import signal
import subprocess

import pytest

from building import (SCRIPTS, environment, fake_dpkg, files_in, refusal, run,
                      stand_ins)

HEADERS = SCRIPTS / "kamailio-headers"


def make_tree(top, version):
    """The little of a Kamailio tree that the build looks at."""
    src = top / "src"
    (src / "core").mkdir(parents=True)
    (src / "modules/tm").mkdir(parents=True)
    (src / "core/sr_module.h").write_text(f"/* {version} */\n")
    (src / "core/ver_defs.h").write_text("".join(
        f'#ifdef {macro}\n#define {macro}_STR ", {flag}"\n#endif\n'
        for macro, flag in (("SHARED_MUTEX", "MUTEX"), ("KSR_TLS", "TLS"))))
    (src / "Makefile.defs").write_text(
        f"C_DEFS = -DVERSION='\"{version}\"'\nCFLAGS = -g -DSHARED_MUTEX\n")
    (src / "Makefile").write_text("cfg: ; cp Makefile.defs config.mak\n")
    return top


class Build:
    """A build directory with a header cache of its own."""

    def __init__(self, top):
        self.top = top
        self.view = top / "view"
        self.cache = top / "cache"
        self.defines = self.view / "defines.h"

    def settings(self, **changes):
        return {"KAMAILIO_CACHE": self.cache, "KAMAILIO_SRC": "",
                "KAMAILIO_BUILD": "", "KAMAILIO": "false"} | changes

    def prepare(self, **changes):
        run(HEADERS, self.view, **self.settings(**changes))
        return self.defines.read_text()

    def package(self, version, apt_get="exit 100"):
        """A PATH on which dpkg has that Kamailio and apt stays at home."""
        return stand_ins(self.top / "bin", apt_get=apt_get, apt_cache="true",
                         dpkg_query=fake_dpkg(version))


@pytest.fixture
def build(tmp_path):
    return Build(tmp_path)


def test_a_users_tree_is_only_read(build, tmp_path):
    tree = make_tree(tmp_path / "own", "5.8.1")
    before = files_in(tree)
    defines = build.prepare(KAMAILIO_SRC=tree)
    assert '#define VERSION "5.8.1"\n' in defines
    assert "#define SHARED_MUTEX 1\n" in defines
    assert files_in(tree) == before


@pytest.mark.parametrize("record, text", [
    ("src/config.mak", "C_DEFS = -DCHOSEN='\"a b\"'"),
    ("build/src/CMakeFiles/kamailio.dir/flags.make",
     'C_DEFINES = -DCHOSEN="\\"a b\\""'),
])
def test_a_configured_tree_keeps_its_options(build, tmp_path, record, text):
    tree = make_tree(tmp_path / "own", "6.0.1")
    assert "CHOSEN" not in build.prepare(KAMAILIO_SRC=tree)
    (tree / record).parent.mkdir(parents=True, exist_ok=True)
    (tree / record).write_text(text + "\n")
    assert '#define CHOSEN "a b"\n' in build.prepare(KAMAILIO_SRC=tree)


@pytest.mark.parametrize("version, expected", [
    ("5.8.1", ["SHARED_MUTEX", "1", '"Linux"']),
    ("5.8.10", ["1", "KSR_TLS", "OS_QUOTED"]),
])
def test_a_server_of_that_version_overrules_the_defaults(
        build, tmp_path, version, expected):
    tree = make_tree(tmp_path / "own", "5.8.1")
    stand_ins(tmp_path, server=f"echo 'version: kamailio {version} (x/Linux) '"
                               "; echo 'flags: NO_MUTEX, TLS'")
    build.prepare(KAMAILIO_SRC=tree, KAMAILIO=tmp_path / "server")
    (tmp_path / "ask.c").write_text("SHARED_MUTEX KSR_TLS OS_QUOTED\n")
    assert run("cpp", "-P", "-include", build.defines,
               tmp_path / "ask.c").split() == expected


def test_nothing_is_rebuilt_while_kamailio_stays(build, tmp_path):
    tree = make_tree(tmp_path / "own", "5.8.1")
    build.prepare(KAMAILIO_SRC=tree)
    os.utime(build.defines, (1, 1))
    build.prepare(KAMAILIO_SRC=tree)
    assert build.defines.stat().st_mtime == 1


def test_an_upgraded_package_replaces_the_headers(build):
    for version in ("5.6.3", "5.6.4"):
        make_tree(build.cache / f"kamailio-{version}-1", version)
        assert f'"{version}"' in build.prepare(
            PATH=build.package(f"{version}-1"))
        header = build.view / "modules/emergency_ims/../../core/sr_module.h"
        assert version in header.read_text()


def test_old_headers_do_not_stand_in_for_missing_ones(build):
    make_tree(build.cache / "kamailio-5.6.3-1", "5.6.3")
    build.prepare(PATH=build.package("5.6.3-1"))
    said = refusal(HEADERS, build.view,
                   **build.settings(PATH=build.package("5.6.4-1")))
    assert "no source for the installed Kamailio, 5.6.4-1" in said
    assert os.listdir(build.cache) == ["kamailio-5.6.3-1"]


def test_ctrl_c_leaves_no_partial_download(build):
    path = build.package("5.6.3-1", apt_get="echo started; exec sleep 600")
    with subprocess.Popen(
            [HEADERS, build.view], stderr=subprocess.PIPE, text=True,
            env=environment(**build.settings(PATH=path)),
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as fetch:
        assert "started\n" in fetch.stderr
        assert os.listdir(build.cache)
        os.killpg(fetch.pid, signal.SIGINT)
        fetch.stderr.read()
    assert fetch.returncode == 130
    assert not os.listdir(build.cache)


def test_a_wrong_directory_is_named(build, tmp_path):
    said = refusal(HEADERS, build.view,
                   **build.settings(KAMAILIO_SRC=tmp_path))
    assert f"{tmp_path} is not a Kamailio source tree" in said
