# SPDX-License-Identifier: GPL-2.0-or-later
"""Writes mk/usual-call.ld from a profile of the benchmark's calls."""

import contextlib
import re
import subprocess
import textwrap
from collections.abc import Iterator
from pathlib import Path

from .. import EXAMPLE, MINIMAL, TOP, Lab, script_text

from . import variants
from .rig import Load, Rig

HEAD = """/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Made by `make layout`: the functions that an ordinary call, a call through
 * minimal.cfg and one through the example run, in that order. A name that has
 * gone or is missing costs only speed. */
SECTIONS { .text.usual : {
"""
TAIL = "\n} } INSERT BEFORE .text;\n"


def _sampled(profile: Path) -> Iterator[str]:
    listing = subprocess.run(
        ["perf", "report", "-i", profile, "--stdio", "--sort", "sym",
         "--dsos", "emergency_ims.so"],
        check=True, capture_output=True, text=True).stdout
    yield from sorted(re.findall(r"\[\.\] ([a-z_][\w.]*)\s", listing))


def main() -> None:
    names: list[str] = []
    with contextlib.closing(Lab()) as lab:
        rig, minimal = Rig(lab, 1000, None), MINIMAL.read_text("utf-8")
        areas = rig.psap.uri("{area}")
        for variant in (variants.ordinary(minimal, rig.psap.uri("fixed"))[0],
                        variants.Variant("minimal", minimal, areas),
                        variants.Variant("example", script_text(EXAMPLE),
                                         areas)):
            profile = lab.subdirectory("profile") / "perf.data"
            rig.run([variant], "tlsf", Load(
                400, 1000, 1, 12, ordinary=variant.name == "ordinary",
                profile=profile))
            names += _sampled(profile)
    sections = " ".join(f"*(.text.{name})" for name in dict.fromkeys(names))
    (TOP / "mk/usual-call.ld").write_text(
        HEAD + textwrap.fill(sections, 80) + TAIL, "utf-8")


if __name__ == "__main__":
    main()
