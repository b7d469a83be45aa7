# SPDX-License-Identifier: GPL-2.0-or-later
"""db_url on SQLite, PostgreSQL and MariaDB."""

import math
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from ecscf_support import tls_defines
from lab import (FIRE, NORTH, SOS, SOUTH_ADDRESS, SOUTH_CELL, TOP, RpcError,
                 StartupError, feature, located, pidf, rectangle,
                 wait_until)
from lab.databases import PASSWORD, Mariadb, Postgres, Sqlite
from lab.http_server import Authority

RELOAD = "emergency_ims.reload"
STATUS = "emergency_ims.status"
NAME = 'Łódź "112", O\'Hare; \\x41 \\\\ 🚒'
WAITING = "FROM pg_stat_activity WHERE wait_event_type = 'Lock'"


@pytest.fixture(scope="module")
def postgres(shared_lab):
    with Postgres(shared_lab.address()) as server:
        yield server


@pytest.fixture(scope="module", params=[Sqlite, Postgres, Mariadb])
def database(request, shared_lab):
    if request.param is Postgres:
        yield request.getfixturevalue("postgres")
        return
    with request.param(shared_lab.address()) as made:
        yield made


def node(world, database, **settings):
    return world.ecscf(defines={"DATA_DIR": "", "DB_URL": database.url},
                       **settings)


def north_goes_to(lab, world, ecscf):
    return world.reached(lab.call(ecscf, SOS, located(pidf.point(*NORTH))))


def test_calls_reach_the_psaps_of_the_database(lab, world, database):
    database.fill(world.tables)
    ecscf = node(world, database)
    assert [world.reached(lab.call(ecscf, *call)) for call in (
        (SOS, located(pidf.point(*NORTH))),
        (SOS, SOUTH_CELL.header()),
        (SOS, located(pidf.civic(**SOUTH_ADDRESS))),
        ("sip:118@example.com", located(pidf.point(*NORTH))),
        (SOS,))] == ["north", "south", "south", "fire", "default"]
    database.run("UPDATE emergency_areas SET psap = 'south' "
                 "WHERE psap = 'north';")
    assert north_goes_to(lab, world, ecscf) == "north"
    status = ecscf.rpc(RELOAD)
    assert north_goes_to(lab, world, ecscf) == "south"
    assert status["origin"] == "db_url"
    assert PASSWORD not in f"{status} {ecscf.log}"


def untidy(tables, host):
    """Every file, as exports have them. Returns (question, PSAP) pairs."""
    tables.write("PSAPs.csv", "\r\n".join([
        "Our centres", "ID;URI;Name;Fallback;Weight;Remark",
        "# a comment", "a;sip:a@HOST;NULL;b;;x",
        'b;sip:b@HOST;"' + NAME.replace('"', '""') + '";;3',
        "b;sip:b2@HOST;;;0", "007;sip:c@HOST",
        "7;sip:d@HOST"]).replace("HOST", str(host)).encode("utf-16"))
    tables.write("files.csv", "file,service,id_property\n"
                 "police.geojson,sos.police,CODE\naccess.csv,sos.fire,\n")
    tables.add("police.geojson", rectangle(0, 0, 1, 1, CODE="007"))
    tables.write("cells.csv", "rat,mcc,mnc,tac,nci,longitude,latitude,psap,"
                 "eNodeB,sector\nLTE,1,01,1,,,,b,3,233\n"
                 "NR,1,01,1,68719476735,,,007\nNR,1,001,1,68719476735,,,7\n"
                 'NR,1,01,1,5,"0,5","0,5",\nNR,1,01,1,5,2.5,0.5,\n')
    tables.write("civic.csv", "country,A1,A3,zip,psap,RD,hno_from,hno_to,"
                 "Expire\nDE,,,01067,007\nPL,,Łódź,,b\n"
                 "PL,,Łódź,,7,Nowa,2,10\nUS,Kansas,,,a,,,,2001-01-01\n")
    tables.write("numbers.csv", "number,service\n000,sos.fire\n")
    tables.write("access.csv", "kind,id,psap\ndsl,a\\b/1,b\n")
    tables.write("callers.csv", "caller,psap\n192.0.2.0/24,7\n")
    tables.add("b.geojson", rectangle(0, 0, 1, 1, psap="b"),
               rectangle(0, 2, 1, 3, ServiceURI=f"sip:e@{host}"),
               rectangle(0, 2, 1, 3, psap="7", ServiceURN=FIRE),
               rectangle(0, 179, 1, -179, psap="b", DsplayName=NAME),
               rectangle(5, 0, 6, 1, psap="a", Expire="2001-01-01"),
               rectangle(7, 0, 8, 1, psap="a", Effective="2001-01-01"))
    tables.add("a.geojson", rectangle(0, 0, 1, 1, psap="a"))
    return [("position=0.5,0.5", "a"), ("position=0.5,-179.5", "b"),
            ("position=0.5,2.5", f"sip:e@{host}"),
            ("position=0.5,2.5 service=000", "7"),
            ("position=5.5,0.5", "default"), ("position=7.5,0.5", "a"),
            ("cell=nr:001-01-1-68719476735", "007"),
            ("cell=nr:001-001-1-68719476735", "7"),
            ("cell=nr:001-01-1-5", "a"), ("cell=dsl:a\\b/1", "default"),
            ("cell=dsl:a\\b/1 service=fire", "b"),
            ("cell=lte:001-01-1-1001", "b"),
            ("position=0.5,0.5 service=police", "007"),
            ("address=country=PL;A3=Łódź;RD=Nowa;HNO=4", "7"),
            ("address=country=US;A1=KS", "default"),
            ("address=country=DE;PC=01067", "007"),
            ("address=country=PL;A3=Łódź", "b"), ("caller=192.0.2.9", "7")]


def order(ecscf, question):
    return ecscf.rpc("emergency_ims.route", *question.split())["order"]


def test_directory_and_database_decide_alike(lab, database):
    tables, default = lab.tables(), lab.address().uri()
    cases = untidy(tables, lab.address())
    database.fill(tables)
    by_files = lab.ecscf(tables, default)
    by_rows = lab.ecscf(None, default, defines={"DB_URL": database.url})
    for question, psap in cases:
        assert order(by_rows, question) == order(by_files, question), question
        assert order(by_rows, question)[0]["id"] == psap, question
    assert (by_rows.rpc("emergency_ims.psaps")
            == by_files.rpc("emergency_ims.psaps"))
    assert "data_dir is not read" in by_rows.log


def test_the_sample_tables_load_whole_under_another_prefix(lab, database):
    sample, default = TOP / "examples" / "tables", lab.address().uri()
    database.run(database.statements("--schema", "--db-prefix=sos_"))
    database.fill(sample, "--db-prefix=sos_")
    by_rows = lab.ecscf(None, default, params={"db_prefix": "sos_"},
                        defines={"DB_URL": database.url, "DATA_DIR": ""})
    ours, theirs = by_rows.rpc(STATUS), lab.ecscf(sample, default).rpc(STATUS)
    for count in ("numbers", "psaps", "areas", "vertices", "cells",
                  "addresses", "accesses"):
        assert ours[count] == theirs[count] > 0
    assert "WARNING: emergency_ims" not in by_rows.log


def test_tables_and_a_geometry_larger_than_pkg_memory(lab, world, database):
    vertices = 250_000
    world.tables.add("round.geojson", feature("Polygon", [[
        [30 + math.cos(turn), 30 + math.sin(turn)] for turn in
        (2 * math.pi * i / vertices for i in range(vertices))]], psap="fire"))
    world.tables.write("cells.csv", "mcc,net,area,cell,psap\n" + "".join(
        f"1,1,1,{cell},north\n" for cell in range(40_001)))
    assert (world.tables.path / "round.geojson").stat().st_size > 8 << 20
    database.fill(world.tables)
    ecscf = node(world, database)
    status = ecscf.rpc(STATUS)
    assert (status["cells"], status["vertices"]) == (40_001, vertices + 16)
    assert world.reached(
        lab.call(ecscf, SOS, located(pidf.point(30, 30)))) == "fire"


def test_faults_leave_the_old_tables(lab, world, database):
    database.fill(world.tables)
    ecscf = node(world, database)
    for damage, cause in [
            ("UPDATE emergency_civic SET psap = 'nrth';", 'line 2.*"nrth"'),
            ("UPDATE emergency_areas SET geometry = '{';", "areas.geojson"),
            ("DELETE FROM emergency_cells;", "reload force"),
            ("UPDATE version SET table_version = 2;", "as version 1")]:
        database.run(damage)
        with pytest.raises(RpcError, match=cause):
            ecscf.rpc(RELOAD)
        database.run("UPDATE version SET table_version = 1;")
        database.fill(world.tables)
    assert north_goes_to(lab, world, ecscf) == "north"
    assert ecscf.rpc(STATUS)["generation"] == 1


def test_a_fill_is_all_or_nothing(lab, world, database):
    database.fill(world.tables)
    ecscf = node(world, database)
    half = database.statements(world.tables).partition(
        "INSERT INTO emergency_cells")[0]
    with database.session(half):
        assert ecscf.rpc(RELOAD)["areas"] == 3
    with pytest.raises(AssertionError, match="nowhere"):
        database.run(half + "DELETE FROM nowhere;\nCOMMIT;\n")
    assert ecscf.rpc(RELOAD)["areas"] == 3
    assert north_goes_to(lab, world, ecscf) == "north"


def test_a_view_with_types_of_its_own(lab, world, postgres):
    postgres.run(postgres.statements("--schema", "--db-prefix=view_"))
    postgres.fill(world.tables, "--db-prefix=view_")
    view = ("CREATE OR REPLACE VIEW view_cells AS SELECT n / {} AS row_id, "
            "1 AS mcc, 1 AS mnc, 1 AS tac, 68719476000 + n AS nci, "
            "'NR' AS radio, 11.5::float AS lat, 20.5::numeric AS lon "
            "FROM generate_series(0, 401) n;")
    postgres.run("DROP TABLE view_cells;" + view.format(1))
    ecscf = node(world, postgres, params={"db_prefix": "view_"})
    assert ecscf.rpc(STATUS)["cells"] == 402
    assert order(ecscf, "cell=nr:001-01-1-68719476401")[0]["id"] == "north"
    postgres.run(view.format(2))
    with pytest.raises(RpcError, match="view_cells: row_id must"):
        ecscf.rpc(RELOAD)


@pytest.fixture
def stalled(lab, world, postgres):
    """A reload that has read the PSAPs and waits for the areas."""
    postgres.fill(world.tables)
    ecscf = node(world, postgres)
    with ThreadPoolExecutor() as pool, postgres.session(
            "BEGIN; LOCK TABLE emergency_areas;") as writer:
        reload = pool.submit(ecscf.rpc, RELOAD)
        wait_until(lambda: postgres.run(f"SELECT pid {WAITING};"), "the lock")
        yield ecscf, reload, writer


def test_calls_go_on_while_a_reload_hangs(lab, world, stalled):
    ecscf, reload, _ = stalled
    assert north_goes_to(lab, world, ecscf) == "north"
    assert not reload.done()
    with pytest.raises(RpcError, match="no answer for 5 s"):
        reload.result()
    assert north_goes_to(lab, world, ecscf) == "north"


def test_a_reload_sees_one_moment(lab, world, stalled):
    ecscf, reload, writer = stalled
    writer.write("UPDATE emergency_psaps SET id = 'n' WHERE id = 'north';"
                 "UPDATE emergency_areas SET psap = 'n' WHERE psap = 'north';"
                 "COMMIT;\n")
    assert reload.result()["generation"] == 2
    assert order(ecscf, "position=11.5,20.5")[0]["id"] == "north"


def test_a_reload_that_loses_its_connection(postgres, stalled):
    _, reload, writer = stalled
    postgres.run(f"SELECT pg_terminate_backend(pid) {WAITING};")
    writer.write("COMMIT;\n")
    with pytest.raises(RpcError, match="connection"):
        reload.result()


@pytest.mark.parametrize("sslmode, most_bytes", [
    ("disable", 1000), ("require", 25_000)])
def test_memory_of_a_reload_beside_the_tls_module(lab, world, postgres,
                                                  sslmode, most_bytes):
    """That module gives OpenSSL shared memory; database.md has the cost."""
    authority = Authority(lab.subdirectory("ca"))
    postgres.fill(world.tables)
    postgres.use_tls(*authority.issue(postgres.address.host))
    ecscf = world.ecscf(
        tcp=True, environment={"PGSSLMODE": sslmode},
        defines={"DB_URL": postgres.url, **tls_defines(lab, authority)})
    used = []
    for _ in range(12):
        ecscf.rpc(RELOAD)
        used.append(ecscf.rpc("core.shmmem")["used"])
    assert used[11] - used[1] < 10 * most_bytes, used
    assert north_goes_to(lab, world, ecscf) == "north"


def test_a_wrong_password_is_not_shown(world, postgres):
    with pytest.raises(StartupError, match="authentication failed") as refusal:
        world.ecscf(defines={"DB_URL": postgres.url.replace("@", "x@")})
    assert PASSWORD not in str(refusal.value)
    with pytest.raises(StartupError, match="parsing") as refusal:
        world.ecscf(defines={"DB_URL": postgres.url.replace("//", "")})
    assert PASSWORD not in str(refusal.value)


def test_a_node_starts_while_its_database_is_down(lab, world):
    with Postgres(lab.address()) as server:
        server.fill(world.tables)
        ecscf = node(world, server,
                     params={"state_dir": lab.subdirectory("state")})
        server.stop()

        def starts_on_saved_tables(cause):
            ecscf.restart()
            ecscf.wait_for_log(f"alarm: running on the last good .*{cause}")
            assert ecscf.rpc(STATUS)["origin"] == "saved"
            assert north_goes_to(lab, world, ecscf) == "north"
            wait_until(lambda: ecscf.count("alarms") == 1, "the alarm")

        starts_on_saved_tables("Connection refused")
        with socket.create_server((server.address.host, server.address.port)):
            starts_on_saved_tables("no answer for 5 s")
        server.start()
        assert ecscf.rpc(RELOAD)["origin"] == "db_url"
        assert PASSWORD not in ecscf.log
