# SPDX-License-Identifier: GPL-2.0-or-later
"""Help, mistakes, exit codes and progress."""

import re
import subprocess

import pytest

from lab import TOP, rectangle
from running import (FINE, PROGRAM, REFUSED, SAMPLE, TROUBLE, answer, psapmap,
                     tables_with)

COMMANDS = ["check", "route", "diff", "draw", "import", "sql"]


def test_help_names_the_commands_and_the_exit_codes():
    text = psapmap("--help", status=FINE).stdout
    assert all(f"\n  {word} " in text for word in [*COMMANDS, *"0123"])


def test_the_man_page_has_exactly_the_options_of_the_help():
    helps = [psapmap(name, "--help", status=FINE).stdout for name in COMMANDS]
    manual = (TOP / "doc" / "psapmap.1").read_text().replace("\\-", "-")
    assert all("Exit status" in text for text in helps)
    helps.append(psapmap("--help", status=FINE).stdout)
    assert set(re.findall(r"--[a-z-]+", manual)) == set(
        re.findall(r"--[a-z-]+", "".join(helps))) - {"--usage"}


def test_version_is_that_of_the_changelog_and_of_the_data_format():
    release = re.search(r"\((.*)\)", (TOP / "debian/changelog").read_text())
    data = re.search(r"Format version (\d+)",
                     (TOP / "doc" / "data-formats.md").read_text())
    assert psapmap("--version", status=FINE).stdout == (
        f"psapmap (emergency_ims) {release[1]}\ndata format {data[1]}\n")


@pytest.mark.parametrize("arguments, cause", [
    ([], "Usage"),
    (["chek"], "is not check"),
    (["check"], "directory is missing"),
    (["diff", SAMPLE], "directory is missing"),
    (["check", SAMPLE, SAMPLE], "too many"),
    (["check", SAMPLE, "--position=1,2"], "--position"),
    (["check", SAMPLE, "--time=01/02/2030"], "--time"),
    (["check", SAMPLE, "--tolerance=-1"], "--tolerance"),
    (["check", SAMPLE, "--limit=many"], "--limit"),
    (["route", SAMPLE, "position=91,0"], "latitude,longitude"),
    (["route", SAMPLE, "colour=red"], "is not position"),
    (["route", SAMPLE, "invite.txt"], "needs --message"),
    (["route", SAMPLE, *["cell=lte:1-1-1-1"] * 20], "too much"),
    (["route", SAMPLE, "--source-order=gps"], "is not geodetic"),
    (["route", SAMPLE, "--geolocation-routing=yes"], "is not strict"),
    (["route", SAMPLE, "--max-radius=5km"], "whole number"),
    (["route", SAMPLE, "--default-psap=psap"], "sip:"),
    (["route", SAMPLE, "--message=x", "service=fire"], "goes with no"),
    (["route", SAMPLE, "--message", SAMPLE / "none"], "No such file"),
    (["route", SAMPLE, "--message", SAMPLE], "Is a directory"),
    (["route", SAMPLE, "--message", SAMPLE / "psaps.csv"], "no line like"),
    (["import", SAMPLE], "--output"),
    (["sql", SAMPLE], "--dialect must be"),
    (["sql", "--dialect=sqlite", "--db-prefix=a;b", SAMPLE], "small letters"),
    (["sql", "--dialect=sqlite", "--schema", SAMPLE], "with no directory"),
    (["draw", SAMPLE, "--json"], "needs --output"),
    (["draw", SAMPLE, "-o", SAMPLE / "none" / "map.html"], "cannot write"),
    (["draw", SAMPLE, "-o", "/dev/full"], "No space"),
])
def test_mistake(arguments, cause):
    result = psapmap(*arguments, status=TROUBLE)
    assert cause in result.stderr and not result.stdout


def test_lost_output_is_not_success():
    with open("/dev/full", "w") as full:
        result = subprocess.run([PROGRAM, "check", SAMPLE], stdout=full)
    assert result.returncode == TROUBLE


@pytest.mark.parametrize("command", [
    ["route"], ["diff", SAMPLE], ["draw", "-o", "map.html"]])
def test_refused_tables(tmp_path, command):
    tables_with(tmp_path).write("cells.csv", "mcc,net,area,cell\nx,1,1,1\n")
    said = answer(*command, tmp_path, status=REFUSED, cwd=tmp_path)
    assert f"{tmp_path}: cells.csv, line 2" in said["error"]
    assert not (tmp_path / "map.html").exists()


def test_parameters_of_loading(tmp_path):
    tables = tables_with(tmp_path, rectangle(0, 0, 1, 1, CODE="a"))
    tables.write("psaps.csv",
                 "id,uri,name\na,sip:a@example.com,Łódź\n".encode("cp1250"))
    psapmap("route", tables, status=REFUSED)
    said = answer("route", tables, "position=0.5,0.5", "--code-page=CP1250",
                  "--psap-id-property=CODE", status=FINE)
    assert said["order"][0]["name"] == "Łódź"


def test_progress_on_a_large_file(tmp_path):
    tables_with(tmp_path).write(
        "cells.csv", "mcc,net,area,cell,psap,remark\n" + "".join(
            f"1,1,1,{cell},a,{'x' * 1000}\n" for cell in range(9000)))
    result = psapmap("check", tmp_path, "--json", status=FINE)
    assert re.match(r"reading cells.csv: \d+%\n", result.stderr)
    assert result.stdout.startswith("{")
    assert not psapmap("check", tmp_path, "--quiet", status=FINE).stderr
