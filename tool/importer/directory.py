# SPDX-License-Identifier: GPL-2.0-or-later
"""Writes what was read as the files of a data directory."""

import argparse
import re

from .areas import AreaLayer
from .harvest import Harvest
from .psaps import Psaps
from .report import Report, Trouble
from .staging import Staging
from .table import Table, decode, parse_csv, plain

FILES_HEADER = ["file", "service", "id_property"]


class Directory:
    def __init__(self, staging: Staging, options: argparse.Namespace,
                 report: Report) -> None:
        self._staging, self._options, self._report = staging, options, report
        self._names: set[str] = set()

    def _earlier_files(self) -> Table:
        path = self._staging.file("files.csv")
        if not path.exists():
            return Table("files", [], [])
        text = decode(path.read_bytes(), self._options.code_page)[0]
        table = parse_csv(text, "files")[0]
        if not table or table.kind != "files":
            raise Trouble(f"{path.name} has other columns than the module's "
                          "file of that name: rename it")
        return table

    def _file_name(self, layer: AreaLayer) -> str:
        name = stem = re.sub(r"[^\w-]+", "_", layer.name).strip("_") or "areas"
        serial = 1
        while name.lower() in self._names:
            serial += 1
            name = f"{stem}-{serial}"
        self._names.add(name.lower())
        return self._staging.file(f"{name}.geojson").name

    def _write_layer(self, layer: AreaLayer, psaps: Psaps,
                     files: dict[str, dict[str, str]]) -> bool:
        """What files.csv says from an earlier import holds on."""
        options, name = self._options, self._file_name(layer)
        earlier = files.get(name.lower(), {})
        if not layer.choose_id([*options.id_properties,
                                earlier.get("idproperty", "")], psaps):
            self._report.warn(
                "left-out", f"{layer.label}: left out, as no field is known "
                "to name the PSAP. Choose one with --psap-id-property: "
                + (layer.candidates() or "none has a value in each feature"))
            return False
        layer.choose_service(options.layers.get(plain(layer.name))
                             or options.service or earlier.get("service", ""))
        layer.list_psaps(psaps)
        self._staging.write(name, layer.geojson())
        files[name.lower()] = {**earlier, "file": name,
                               "service": layer.service,
                               "idproperty": layer.id_property}
        self._report.note("areas",
                          f"{name}: from {layer.label}, {layer.summary()}")
        return True

    def _write_areas(self, layers: list[AreaLayer], psaps: Psaps) -> None:
        table = self._earlier_files()
        files = {row["file"].lower(): row for row in table.records()}
        if not any([self._write_layer(layer, psaps, files)
                    for layer in layers]):
            raise Trouble("no layer of polygons names its PSAPs; see "
                          "--psap-id-property")
        self._write_files(table, files)

    def _write_services(self, services: dict[str, str]) -> None:
        """A copy stays as it is, so its service goes into files.csv."""
        table = self._earlier_files()
        files = {row["file"].lower(): row for row in table.records()}
        for kind, service in services.items():
            name = f"{kind}.csv"
            files.setdefault(name, {"file": name})["service"] = service
        self._write_files(table, files)

    def _write_files(self, table: Table,
                     files: dict[str, dict[str, str]]) -> None:
        header = table.header + [name for name in FILES_HEADER if plain(name)
                                 not in map(plain, table.header)]
        self._staging.write("files.csv", Table("files", header, [
            [row.get(plain(name), "") for name in header]
            for row in files.values()]).csv())

    def _check_id_properties(self, layers: list[AreaLayer]) -> None:
        """A misspelt one must not leave the choice to a guess."""
        for wish in self._options.id_properties:
            if not any(layer.has_field(wish) for layer in layers):
                raise Trouble(
                    f"--psap-id-property: no layer has values in {wish}. "
                    + "; ".join(f"{layer.name} has {layer.candidates()}"
                                for layer in layers))

    def write(self, harvest: Harvest) -> list[str]:
        """Returns the PSAPs that lack a URI."""
        if not (harvest.areas or harvest.tables or harvest.copies):
            raise Trouble("found no areas and no tables")
        self._check_id_properties(harvest.areas)
        for kind, text in harvest.copies.items():
            self._staging.write(f"{kind}.csv", text)
        for kind, table in harvest.tables.items():
            self._staging.write(f"{kind}.csv", table.csv())
        if harvest.services_of_copies:
            self._write_services(harvest.services_of_copies)
        psaps = Psaps(self._staging, self._options.code_page, self._report)
        if harvest.areas:
            self._write_areas(harvest.areas, psaps)
        for table in harvest.tables.values():
            psaps.need_those_of(table)
        psaps.write()
        return psaps.without_uri
