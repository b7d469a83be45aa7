# SPDX-License-Identifier: GPL-2.0-or-later
"""db_url on SQLite. test/sources has the servers, and the slow cases."""

import pytest

from lab import (NORTH, SOS, SOUTH_CELL, TOP, StartupError,
                 located, pidf)
from lab.databases import PASSWORD, Sqlite
from lab.stock import stock_script
from running import FINE, REFUSED, psapmap


@pytest.mark.parametrize("dialect", ["sqlite", "postgres", "mysql"])
def test_the_schema_has_the_readers_columns(dialect):
    written = psapmap("sql", "--schema", f"--dialect={dialect}", status=FINE)
    assert (TOP / "schema" / f"{dialect}.sql").read_text() == written.stdout, (
        "run make schema")


def test_refused_tables_give_no_statements(world):
    world.tables.add("civic.csv", {"country": "US", "psap": "nrth"})
    assert not psapmap("sql", "--dialect=sqlite", world.tables,
                       status=REFUSED).stdout


def test_calls_follow_the_database_and_outlast_it(lab, world):
    with Sqlite(lab.address()) as database:
        database.fill(world.tables)
        ecscf = world.ecscf(defines={
            "DATA_DIR": "", "DB_URL": database.url,
            "STATE_DIR": lab.subdirectory("state")})
        assert ecscf.rpc("emergency_ims.status")["origin"] == "db_url"
        assert world.reached(
            lab.call(ecscf, SOS, SOUTH_CELL.header())) == "south"
        database.run("UPDATE emergency_areas SET psap = 'fire' "
                     "WHERE psap = 'north';")
        ecscf.rpc("emergency_ims.reload")
    ecscf.restart()
    assert "cannot read" in ecscf.wait_for_log("alarm: running on the last")
    assert world.reached(
        lab.call(ecscf, SOS, located(pidf.point(*NORTH)))) == "fire"
    assert "DATA_DIR is not set" not in ecscf.log


@pytest.mark.parametrize("url, cause", [
    ("postgres://user:{password}@{address}/x", "db_postgres is not loaded"),
    ("oracle://user:{password}@{address}/x", "must begin with sqlite://"),
    ("postgres://user:/{password}@{address}/x", "no / in a password")])
def test_a_url_that_cannot_work(lab, world, url, cause):
    with pytest.raises(StartupError, match=cause) as refusal:
        world.ecscf(params={
            "db_url": url.format(password=PASSWORD, address=lab.address())})
    assert PASSWORD not in str(refusal.value)


def test_in_debians_script_beside_a_db_url_of_its_own(lab, world):
    with Sqlite(lab.address()) as database:
        database.fill(world.tables)
        server = lab.kamailio(stock_script(), shm_mb=64, defines={
            "DEFAULT_PSAP": world["default"].uri, "DB_URL": "text:///none",
            "EMERGENCY_DB_URL": database.url})
        assert world.reached(
            lab.call(server, SOS, SOUTH_CELL.header())) == "south"
