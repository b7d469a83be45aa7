# SPDX-License-Identifier: GPL-2.0-or-later
"""Reads every source, and sorts its layers into areas and tables."""

import argparse
from pathlib import Path

from . import gis, nena, workbook
from .areas import AreaLayer
from .geometry import Projection, polygons_in
from .report import Report, Trouble, count, some
from .sources import Source
from .table import (SIGNS, Row, Table, decode, find_table, kind_of, parse_csv,
                    plain)

POSITION_COLUMNS = {"lon", "longitude", "long", "lng", "lat", "latitude"}
PLACE_TABLES = {"cells", "civic", "access", "callers"}


class Harvest:
    def __init__(self, options: argparse.Namespace, report: Report) -> None:
        self._options, self._report = options, report
        self.areas: list[AreaLayer] = []
        self.tables: dict[str, Table] = {}
        self.copies: dict[str, str] = {}  # CSV that needs no conversion
        self.services_of_copies: dict[str, str] = {}
        self._seen: list[str] = []
        self._left_out: dict[str, list[str]] = {}  # names, by the reason

    def read(self, source: Source) -> None:
        try:
            if source.suffix in (".csv", ".tsv"):
                self._read_csv(source)
            elif source.suffix in (".xlsx", ".xlsm") and (
                    workbook.is_available()):
                self._read_workbook(source)
            else:
                self._read_layers(source)
        except RuntimeError as error:
            raise Trouble(f"cannot read {source.label}: {error}") from error
        for reason, names in self._left_out.items():
            self._report.note("left-out", f"{source.label}: left out, as "
                              f"{reason}: {some(names, 30)}")
        self._left_out = {}

    def check_choice(self) -> None:
        """After the last source."""
        if unknown := set(self._options.layers) - set(map(plain, self._seen)):
            raise Trouble(f"--layer: there is no {some(sorted(unknown))}, "
                          f"only {some(self._seen, 30)}")

    def _leave_out(self, name: str, reason: str) -> None:
        self._left_out.setdefault(reason, []).append(name)

    def _is_wanted(self, name: str) -> bool:
        self._seen.append(name)
        if self._options.layers and plain(name) not in self._options.layers:
            self._leave_out(name, "not chosen")
            return False
        return True

    def _service_for(self, kind: str, name: str) -> str:
        chosen: str = self._options.layers.get(plain(name), "")
        if kind in PLACE_TABLES:
            return chosen or self._options.service
        if chosen:
            raise Trouble(f"--layer: {name} is for {kind}.csv, which cannot "
                          "be given a service as a whole")
        return ""

    def _add_table(self, table: Table, name: str, label: str) -> None:
        if service := self._service_for(table.kind, name):
            table.give_service(service)
        earlier = self.tables.setdefault(table.kind, table)
        if table.kind in self.copies or not (
                earlier is table or earlier.extend(table)):
            raise Trouble(f"{label} cannot be joined to the earlier rows for "
                          f"{table.kind}.csv: give them the same headings")
        titles = (f", without the {count(table.titles, 'row')} above the "
                  "header" if table.titles else "")
        self._report.note("table", f"{table.kind}.csv: "
                          f"{count(len(table.rows), 'row')} from {label}"
                          + titles)

    def _add_sheet(self, table: Table | None, name: str, label: str) -> None:
        if table:
            self._add_table(table, name, label)
        else:
            self._report.warn(
                "left-out", f"{label}: left out, as no row has the headings "
                f"of {name if name in SIGNS else 'a table'}; see "
                "data-formats.md")

    def _read_csv(self, source: Source) -> None:
        if not self._is_wanted(source.stem):
            return
        text, was_guessed = decode(Path(source.address).read_bytes(),
                                   self._options.code_page)
        if was_guessed:
            self._report.warn("encoding", f"{source.label} is not UTF-8, and "
                              "is read as Windows-1252; --code-page names "
                              "another")
        name = source.stem.lower()
        if name in SIGNS and name not in {*self.tables, *self.copies}:
            self.copies[name] = text
            if service := self._service_for(name, name):
                self.services_of_copies[name] = service
            self._report.note("table", f"{name}.csv: a copy of {source.label}")
        else:
            self._add_sheet(parse_csv(text, name)[0], name, source.label)

    def _add_rows(self, rows: list[Row], name: str, label: str) -> None:
        if any(map(any, rows)):
            self._add_sheet(find_table(rows, name), plain(name), label)
        else:
            self._leave_out(name, "empty")

    def _read_workbook(self, source: Source) -> None:
        for name, rows in workbook.sheets(Path(source.address), source.label,
                                          self._report):
            if rows is None:
                self._leave_out(name, "hidden")
            elif self._is_wanted(name):
                self._add_rows(rows, name, f"{source.label}, sheet {name}")

    def _read_layers(self, source: Source) -> None:
        is_spreadsheet = source.suffix in gis.SPREADSHEETS
        if is_spreadsheet:
            self._report.warn(
                "cell", f"{source.label}: merged cells, and zeros that only a "
                "cell's format shows, are seen only in an .xlsx file and with "
                "python3-openpyxl installed")
        for layer in gis.layers(source, self._options.code_page, self._report):
            if not self._is_wanted(layer.name):
                continue
            if is_spreadsheet:
                self._add_rows([[row.values.get(f, "") for f in layer.fields]
                                for row in layer.features()],
                               layer.name, layer.label)
            else:
                self._read_layer(layer)

    def _read_layer(self, layer: gis.Layer) -> None:
        kind = kind_of(layer.fields, layer.name)
        if nena.is_other_layer(layer.name) and not self._options.layers:
            self._leave_out(layer.name, "NENA's layers that name no PSAP")
        elif not kind and not layer.may_have_areas:
            self._leave_out(layer.name, "neither polygons nor a known table")
        elif not (features := layer.features()):
            self._leave_out(layer.name, "empty")
        elif any(polygons_in(feature.geometry) for feature in features):
            self.areas.append(AreaLayer(
                layer, features, self._projection(layer), self._report))
        elif kind:
            self._add_table(self._table(kind, layer, features), layer.name,
                            layer.label)
        else:
            self._leave_out(layer.name, "neither polygons nor a known table")

    def _projection(self, layer: gis.Layer) -> Projection:
        return Projection(layer, self._options.crs, self._options.swap_axes)

    def _table(self, kind: str, layer: gis.Layer,
               features: list[gis.Feature]) -> Table:
        header = layer.fields
        if kind in ("cells", "access", "callers") and any(
                feature.geometry for feature in features):
            header = [name for name in header
                      if plain(name) not in POSITION_COLUMNS] + ["lon", "lat"]
            self._place(layer, features)
        return Table(kind, header, [
            [feature.values.get(name, "") for name in header]
            for feature in features])

    def _place(self, layer: gis.Layer, features: list[gis.Feature]) -> None:
        """A point takes the place of the columns for a position."""
        projection = self._projection(layer)
        for feature in features:
            values = feature.values
            written = {plain(name)[:2]: value for name, value in values.items()
                       if plain(name) in POSITION_COLUMNS}
            lon, lat = projection.point(feature.geometry) or (
                written.get("lo") or written.get("ln", ""),
                written.get("la", ""))
            values["lon"], values["lat"] = (
                workbook.number_text(part) if isinstance(part, float)
                else str(part) for part in (lon, lat))
        projection.warn_of_doubts(self._report)
