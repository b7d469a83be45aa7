# SPDX-License-Identifier: GPL-2.0-or-later
"""psapmap import: workbooks and CSV files."""

import openpyxl
import pytest

from gis_files import (DISTRICTS, WEST, convert, id_for, ogr2ogr, run_import)
from running import FINE, LOOK, REFUSED, TROUBLE

PSAPS = [["id", "uri"], ["007", "sip:a@example.com"],
         [8, "sip:b@example.com"]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book, tmp_path):
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def test_sheets_become_tables(tmp_path, out):
    book = workbook(
        Centres=[["Our centres, 2030"], [], *PSAPS],
        LTE=[["mcc", "net", "area", "cell", "psap"], [262, 1, 1, 5, 8]],
        NR=[["radio", "cell", "area", "net", "mcc", "psap"],
            ["NR", 68719476735.0, 1, "01", 262, "007"]],
        Towns=[["country", "A1", "A3", "PC", "psap"],
               ["DE", "Sachsen", None, 1067, "007"],
               ["DE", "Bayern", "Hof", None, 8], ["DE", None, "Au", None, 8]],
        numbers=[["number", "service"], ["000", "sos.fire"]],
        Draft=[["id", "uri"], ["007", "sip:old@example.com"]])
    book["Towns"]["D2"].number_format = "00000"
    book["Towns"].merge_cells("B3:B4")
    book["Draft"].sheet_state = "hidden"
    said = run_import(out, saved(book, tmp_path), status=FINE)
    assert "hidden: Draft" in said and "1 row above the header" in said
    assert [id_for(out, *question.split()) for question in (
        "cell=nr:262-01-1-68719476735", "cell=lte:262-01-1-5",
        "address=country=DE;A1=Sachsen;PC=01067 service=000",
        "address=country=DE;A1=Bayern;A3=Au",
        "address=country=DE;A1=Hessen;A3=Au")] == [
            "007", "8", "007", "8", "default"]


@pytest.mark.parametrize("name, status", [("b.xlsx", FINE), ("b.ods", LOOK)])
def test_a_workbook_of_gdals_names_the_psaps_of_a_map(tmp_path, out, name,
                                                      status):
    (tmp_path / "psaps.csv").write_text(
        "id,uri\n007,sip:a@example.com\n08,sip:b@example.com\n")
    ogr2ogr(tmp_path / name, tmp_path / "psaps.csv")
    shapes = convert(tmp_path / "d.gpkg", DISTRICTS, "-select", "NAME,CODE")
    assert "PSAP in CODE" in run_import(out, shapes, tmp_path / name,
                                        status=status)
    assert id_for(out, WEST) == "007"


def test_doubtful_cells_and_sheets_are_named(tmp_path, out):
    book = workbook(
        psaps=PSAPS, Notes=[["Ask the county"]],
        civic=[["country", "psap", "A3", "A4", "x"],
               ["DE", "new", "=B2", "#N/A", 1234567890123456789]])
    said = run_import(out, saved(book, tmp_path), status=REFUSED)
    for words in ("sheet Notes: left out", "C2 have a formula", "D2 show an",
                  "E2 may have lost", "no URI yet for 1 PSAP: new"):
        assert words in said


def test_sheets_with_other_headings_are_not_joined(tmp_path, out):
    book = workbook(A=[["mcc", "net", "lac", "cell"], [1, 1, 1, 1]],
                    B=[["mcc", "net", "tac", "cell"], [1, 1, 1, 2]])
    assert "same headings" in run_import(out, saved(book, tmp_path),
                                         status=TROUBLE)
    assert not out.exists()


def test_a_folder_of_csv_files(tmp_path, out):
    folder = tmp_path / "export"
    folder.mkdir()
    (folder / "psaps.csv").write_text("id,uri\na,sip:a@example.com\n")
    (folder / "orte.csv").write_text("country;A3;psap\nPL;Łódź;a\n", "cp1250")
    (folder / "readme.pdf").touch()
    assert "readme.pdf: left out" in run_import(
        out, folder, "--code-page=CP1250", status=FINE)
    assert id_for(out, "address=country=PL;A3=Łódź") == "a"


@pytest.mark.parametrize("name", ["x.zip", "x.xlsx", "x.gpkg", "x.csv.gz"])
def test_a_file_that_is_not_what_its_name_says(tmp_path, out, name):
    (tmp_path / name).write_text("<html>Please log in</html>")
    assert "cannot" in run_import(out, tmp_path / name, status=TROUBLE)
    assert not out.exists()


@pytest.mark.parametrize("name, option", [
    ("Fire", "--layer=Fire=sos.fire"), ("Fire", "--service=fire"),
    ("civic", "--service=fire")])
def test_a_table_gets_the_service_that_is_asked_for(tmp_path, out, name,
                                                    option):
    out.mkdir()
    (out / "psaps.csv").write_text("id,uri\na,sip:a@example.com\n")
    source = tmp_path / f"{name}.csv"
    source.write_text("country,A3,psap\nUS,Topeka,a\n")
    run_import(out, source, "--update", option, status=FINE)
    assert [id_for(out, "address=country=US;A3=Topeka", f"service={service}")
            for service in ("fire", "police")] == ["a", "default"]
