# SPDX-License-Identifier: GPL-2.0-or-later
"""Running make and the build scripts the way a user's shell would."""

import os
import subprocess
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
SCRIPTS = TOP / "scripts"
MODULE = TOP / "emergency_ims.so"


def environment(**changes):
    """Ours without the enclosing make, and with nothing to be installed."""
    kept = {name: value for name, value in os.environ.items()
            if name not in ("MAKEFLAGS", "MAKELEVEL", "MFLAGS")}
    kept["PATH"] += ":/usr/local/sbin:/usr/sbin"
    kept["INSTALL_PACKAGES"] = "no"
    return kept | {name: str(value) for name, value in changes.items()}


def attempt(*command, cwd=TOP, **changes):
    return subprocess.run(
        [str(word) for word in command], cwd=cwd, env=environment(**changes),
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT, text=True, timeout=1800)


def run(*command, **options):
    """The output of a command that must succeed."""
    result = attempt(*command, **options)
    assert result.returncode == 0, result.stdout
    return result.stdout


def refusal(*command, **options):
    """The output of a command that must fail."""
    result = attempt(*command, **options)
    assert result.returncode != 0, result.stdout
    return result.stdout


def stand_ins(directory, **commands):
    """A PATH on which each named command is the given shell text."""
    directory.mkdir(exist_ok=True)
    for name, text in commands.items():
        script = directory / name.replace("_", "-")
        script.write_text(f"#!/bin/sh\n{text}\n")
        script.chmod(0o755)
    return f"{directory}:{environment()['PATH']}"


def fake_dpkg(version):
    """The text of a dpkg-query that has any package in that version."""
    return f"case $3 in *Status*) echo installed;; *) echo {version};; esac"


def files_in(directory):
    return {str(path.relative_to(directory))
            for path in directory.rglob("*") if not path.is_dir()}
