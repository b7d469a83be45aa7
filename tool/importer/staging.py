# SPDX-License-Identifier: GPL-2.0-or-later
"""A data directory that is made aside, and put in its place in one step."""

import ctypes
import filecmp
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from .report import Trouble

AT_FDCWD, RENAME_EXCHANGE = -100, 2


def _exchange(one: Path, other: Path) -> None:
    """A reload never finds the directory missing."""
    libc = ctypes.CDLL(None, use_errno=True)
    if libc.renameat2(AT_FDCWD, bytes(one), AT_FDCWD, bytes(other),
                      RENAME_EXCHANGE) != 0:
        raise Trouble(f"cannot replace {other} in one step: "
                      f"{os.strerror(ctypes.get_errno())}; import into a new "
                      "directory")


class Staging:
    """Begins as a copy of the target. Call close() in any case."""

    def __init__(self, target: Path, may_update: bool) -> None:
        self.target = target.resolve()
        self.is_update = self.target.exists() and any(self.target.iterdir())
        if self.is_update and not may_update:
            raise Trouble(f"{target} is not empty: name a new directory, or "
                          "add to it with --update")
        self.target.parent.mkdir(parents=True, exist_ok=True)
        self._shed = Path(tempfile.mkdtemp(prefix=f".{self.target.name}-",
                                           dir=self.target.parent))
        self.path = self._shed / self.target.name

    def open(self) -> None:
        if not self.target.exists():
            self.path.mkdir()
            return
        # Unlike shutil, cp keeps the owners, and with them Kamailio's access.
        copy = subprocess.run(["cp", "-a", self.target, self.path],
                              capture_output=True, text=True)
        if copy.returncode:
            raise Trouble(copy.stderr)

    def file(self, name: str) -> Path:
        """The file of this name in any case, as the module finds it."""
        return next((path for path in self.path.iterdir()
                     if path.name.lower() == name.lower()), self.path / name)

    def write(self, name: str, text: str) -> None:
        """Never through a link, whose file is not ours to change."""
        path = self.file(name)
        if path.is_symlink():
            path.unlink()
        path.write_bytes(text.encode())

    def compare(self) -> tuple[list[str], list[str]]:
        """The target's files that change, and those that do not."""
        names = sorted(path.name for path in self.target.iterdir()
                       if path.is_file() and not path.name.startswith("."))
        same, changed, _ = filecmp.cmpfiles(self.target, self.path, names,
                                            shallow=False)
        return changed, same

    def _flush(self) -> None:
        for path in [*filter(Path.is_file, self.path.iterdir()), self.path]:
            descriptor = os.open(path, os.O_RDONLY)
            os.fsync(descriptor)
            os.close(descriptor)

    def put_in_place(self) -> None:
        self._flush()
        if self.is_update:
            _exchange(self.path, self.target)
        else:
            self.path.rename(self.target)

    def put_aside(self) -> Path:
        """Beside the target, under a name that was free."""
        return self.path.rename(tempfile.mkdtemp(
            prefix=f"{self.target.name}.new-", dir=self.target.parent))

    def close(self) -> None:
        shutil.rmtree(self._shed, ignore_errors=True)
