# SPDX-License-Identifier: GPL-2.0-or-later
"""Finds the data in what the user names: files, folders and archives."""

import gzip
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .report import Report, Trouble

DATA = {".shp", ".gpkg", ".gdb", ".kml", ".kmz", ".json", ".geojson", ".gml",
        ".fgb", ".tab", ".mif", ".xlsx", ".xlsm", ".xls", ".ods", ".csv",
        ".tsv", ".dbf", ".zip", ".gz"}
# A file with one of these ends owns the others that have its name.
WITH_COMPANIONS = {".shp", ".tab", ".mif", ".gml"}
COMPANIONS = {".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd",
              ".qpj", ".xml", ".dat", ".map", ".id", ".ind", ".mid", ".xsd",
              ".gfs"}


@dataclass
class Source:
    label: str  # for messages
    address: str  # for GDAL
    stem: str = ""
    suffix: str = ""  # in lower case


def is_database(name: str) -> bool:
    return bool(re.match(r"(?i)PG:|postgres(ql)?://", name))


def _is_litter(path: Path) -> bool:
    return path.name.startswith((".", "~$")) or path.name == "__MACOSX"


class Finder:
    """Unpacks archives into `scratch`."""

    def __init__(self, scratch: Path, report: Report) -> None:
        self._scratch, self._report = scratch, report

    def find(self, name: str) -> Iterator[Source]:
        if is_database(name):
            address = re.sub(r"(?i)^postgres://", "postgresql://", name)
            yield Source("the database", re.sub(r"(?i)^(PG:)?", "PG:", address,
                                                count=1))
        elif Path(name).exists():
            yield from self._within(Path(name).absolute(), name.rstrip("/"))
        else:
            raise Trouble(f"{name} is not a file, a folder or a PostgreSQL "
                          "database; download it first if it is a URL")

    def _within(self, path: Path, label: str) -> Iterator[Source]:
        suffix = path.suffix.lower()
        if path.is_dir() and suffix != ".gdb":
            yield from self._in_folder(path, label)
        elif suffix in (".zip", ".gz"):
            yield from self._within(self._unpack(path, label), label)
        else:
            yield Source(label, str(path), path.stem, suffix)

    def _in_folder(self, folder: Path, label: str) -> Iterator[Source]:
        paths = sorted(p for p in folder.iterdir() if not _is_litter(p))
        owners = {path.name.partition(".")[0] for path in paths
                  if path.suffix.lower() in WITH_COMPANIONS}
        for path in paths:
            suffix, name = path.suffix.lower(), f"{label}/{path.name}"
            if suffix in COMPANIONS and path.name.partition(".")[0] in owners:
                continue
            if path.is_dir() or suffix in DATA:
                yield from self._within(path, name)
            else:
                self._report.note("left-out", f"{name}: left out, as it is "
                                  "not in a known format")

    def _unpack(self, archive: Path, label: str) -> Path:
        """Under the archive's own name, which may end in .gdb."""
        place = Path(tempfile.mkdtemp(dir=self._scratch)) / archive.stem
        try:
            if archive.suffix.lower() == ".gz":
                with gzip.open(archive) as packed, place.open("wb") as file:
                    shutil.copyfileobj(packed, file)
                return place
            with zipfile.ZipFile(archive) as members:
                if not any("/" not in name and name.endswith(".gdbtable")
                           for name in members.namelist()):
                    place = place.parent
                elif place.suffix.lower() != ".gdb":
                    place = place.with_name(place.name + ".gdb")
                members.extractall(place)
        except (zipfile.BadZipFile, zlib.error, OSError, EOFError,
                RuntimeError) as error:
            raise Trouble(f"cannot unpack {label}: {error}") from error
        return place
