# SPDX-License-Identifier: GPL-2.0-or-later
"""The command line of psapmap import."""

import argparse
import codecs
import json
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NoReturn

from .directory import Directory
from .harvest import Harvest
from .report import FINE, LOOK, REFUSED, TROUBLE, Report, Trouble, some
from .sources import Finder
from .staging import Staging
from .table import plain

DESCRIPTION = """Make a data directory from Shapefiles, GeoPackages, file
geodatabases, KML, ArcGIS JSON, workbooks and CSV files, zipped or not, from
folders of them, and from PostGIS (postgresql://user@host/database). Then check
it."""
EXIT_STATUS = """Exit status: 0 if all is well; 1 after warnings; 2 if the
module would refuse the result, as it does while a PSAP lacks its URI; 3 if
nothing was written."""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Trouble(f"{message}; try psapmap import --help")


def _code_page(name: str) -> str:
    try:
        codecs.lookup(name)
    except LookupError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
    return name


def _service(name: str) -> str:
    """Takes "fire" too, as psapmap route does."""
    if not name or name.lower().startswith("urn:"):
        return name
    return "urn:service:" + (name if name.startswith("sos") else f"sos.{name}")


def _layer(choice: str) -> tuple[str, str]:
    name, _, service = choice.partition("=")
    return plain(name), _service(service)


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = Parser("psapmap import", description=DESCRIPTION,
                    epilog=EXIT_STATUS, allow_abbrev=False)
    add = parser.add_argument
    add("sources", metavar="SOURCE", nargs="+")
    add("-o", "--output", metavar="DIR", type=Path, required=True,
        help="the data directory")
    add("--update", action="store_true",
        help="add to DIR, and replace its files of the same names")
    add("--layer", metavar="NAME[=SERVICE]", type=_layer, action="append",
        default=[], help="take only the layers and sheets that are so named")
    add("--service", type=_service, default="",
        help="of areas and rows that have none: a sos URN, or its end (fire)")
    add("--psap-id-property", metavar="NAME", dest="id_properties",
        action="append", default=[],
        help="the field that holds the PSAP id; once for each such name")
    add("--crs", help="the projection, if the source has none or a wrong one: "
        "EPSG:25832, or a .prj file")
    add("--swap-axes", action="store_true",
        help="the source has the latitude or northing first")
    add("--code-page", metavar="NAME", type=_code_page,
        help="the encoding of text that is not Unicode, such as CP1250")
    add("--json", action="store_true", help="answer in JSON")
    options = parser.parse_intermixed_args(arguments)
    options.layers = dict(options.layer)
    return options


def _harvest(options: argparse.Namespace, report: Report) -> Harvest:
    harvest = Harvest(options, report)
    with tempfile.TemporaryDirectory(prefix="psapmap-") as scratch:
        finder = Finder(Path(scratch), report)
        for name in options.sources:
            for source in finder.find(name):
                harvest.read(source)
    harvest.check_choice()
    return harvest


def _check(psapmap: str, staging: Staging, report: Report) -> tuple[int, Any]:
    """With no flags, as the module will read it."""
    result = subprocess.run(
        [psapmap, "check", *["--json"] * report.as_json,
         f"./{staging.path.name}"],
        cwd=staging.path.parent, stdout=subprocess.PIPE)
    if result.returncode not in (FINE, LOOK, REFUSED):
        raise Trouble("the result could not be checked")
    if report.as_json:
        return result.returncode, json.loads(result.stdout)
    print("\n" + result.stdout.decode(errors="replace"))
    return result.returncode, None


def _deliver(staging: Staging, status: int, report: Report) -> Path:
    """Tables that load are never replaced by ones that do not."""
    if staging.is_update and status == REFUSED:
        aside = staging.put_aside()
        report.warn("unchanged", f"{staging.target} is unchanged, as the "
                    f"module would refuse the result. That is in {aside}.")
        return aside
    changed, same = staging.compare() if staging.is_update else ([], [])
    staging.put_in_place()
    if changed:
        report.note("replaced", f"Replaced: {some(changed, 30)}.")
    if same:
        report.note("kept", f"Kept as they were: {some(same, 30)}.")
    report.note("written", f"Wrote {staging.target}" + (
        ", which the module will refuse until the errors are mended."
        if status == REFUSED else "."))
    return staging.target


def _run(psapmap: str, options: argparse.Namespace, report: Report) -> int:
    staging = Staging(options.output, options.update)
    try:
        harvest = _harvest(options, report)
        staging.open()
        without_uri = Directory(staging, options, report).write(harvest)
        status, check = _check(psapmap, staging, report)
        place = _deliver(staging, status, report)
    finally:
        staging.close()
    report.finish(directory=str(place), without_uri=without_uri, check=check)
    return max(status, LOOK if report.has_warnings else FINE)


def main(psapmap: str, arguments: list[str]) -> int:
    report = Report(arguments)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(TROUBLE))  # cleans up
    try:
        return _run(psapmap, _parse(arguments), report)
    except (Trouble, OSError) as error:
        return report.fail(str(error))
    except KeyboardInterrupt:
        return report.fail("interrupted")
