# SPDX-License-Identifier: GPL-2.0-or-later
"""A version of the project, built: a release from git history, or today's."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from lab import TOP

LISTING = Path(__file__).with_name("releases.txt").read_text()
COMMITS = re.findall(r"^[0-9a-f]+", LISTING, re.M)


@dataclass(frozen=True)
class Version:
    top: Path

    def __truediv__(self, name):
        return self.top / name

    def chapter(self, title):
        manual = (self / "doc/reference.md").read_text("utf-8")
        return re.search(rf"^## {title}\n(.*?)(?=^## |\Z)", manual,
                         re.M | re.S)[1]

    def psapmap(self, *arguments):
        return subprocess.run([self / "psapmap", *map(str, arguments)],
                              capture_output=True, encoding="utf-8")


TODAY = Version(TOP)


def built(commit):
    """That commit's tree with its module and psapmap; kept for later runs."""
    top = TOP / "build" / "released" / commit
    if not top.exists():
        partial = top.with_suffix(".partial")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        archive = subprocess.run(["git", "archive", commit], cwd=TOP,
                                 check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "-x", "-C", partial], input=archive, check=True)
        partial.rename(top)
    cache = TOP / os.environ.get("KAMAILIO_CACHE", "build/cache")
    subprocess.run(["make", f"-j{os.cpu_count()}", "WERROR="], cwd=top,
                   check=True, env=os.environ | {
                       "MAKEFLAGS": "", "KAMAILIO_CACHE": str(cache)})
    return Version(top)


def members(value, path=""):
    """Every path into a JSON value, each with the type that it leads to."""
    found = {f"{path}: {type(value).__name__}"}
    if isinstance(value, dict):
        for name, member in value.items():
            found |= members(member, f"{path}.{name}")
    elif isinstance(value, list):
        for item in value:
            found |= members(item, f"{path}[]")
    return found


def assert_kept(ask, release):
    """All that ask() finds in the release, it finds today."""
    then = set(ask(release))
    assert then
    assert then - set(ask(TODAY)) == set()
