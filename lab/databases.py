# SPDX-License-Identifier: GPL-2.0-or-later
"""Databases for db_url: a file, or a real server that only the test uses."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from types import TracebackType
from typing import IO, TypeVar

from .kamailio import TOP
from .network import Address
from .process import TIMEOUT, LabError, Process, find_program, wait_until

PSAPMAP = TOP / os.environ.get("PSAPMAP", "psapmap")
USER, PASSWORD, NAME = "kamailio", "Sesame-4711", "routing"
Self = TypeVar("Self", bound="Database")


def _output(command: list[str], text: str = "") -> str:
    result = subprocess.run(command, input=text, capture_output=True, cwd="/",
                            encoding="utf-8", timeout=6 * TIMEOUT)
    if result.returncode:
        raise LabError(f"{command[0]}: {result.stderr}{result.stdout}")
    return result.stdout


class Database:
    """As a context manager, it runs and has the schema of schema/."""

    dialect: str
    url: str
    client: list[str]

    def __init__(self, address: Address) -> None:
        self.address = address
        self.directory = Path(tempfile.mkdtemp(prefix="lab-db-"))

    def __enter__(self: Self) -> Self:
        try:
            self.create()
            self.run((TOP / "schema" / f"{self.dialect}.sql").read_text())
        except BaseException:
            self.__exit__(None, None, None)
            raise
        return self

    def __exit__(self, kind: type[BaseException] | None,
                 error: BaseException | None,
                 traceback: TracebackType | None) -> None:
        self.stop()
        shutil.rmtree(self.directory, ignore_errors=True)

    def create(self) -> None:
        raise NotImplementedError

    def stop(self) -> None:
        """Only a server has something to end."""

    def run(self, sql: str) -> str:
        """Through the database's own client; returns what that prints."""
        return _output(self.client, sql)

    def statements(self, *arguments: object) -> str:
        return _output([str(PSAPMAP), "sql", f"--dialect={self.dialect}",
                        *map(str, arguments)])

    def fill(self, tables: object, *options: str) -> None:
        self.run(self.statements(tables, *options))

    @contextlib.contextmanager
    def session(self, sql: str) -> Iterator[IO[str]]:
        """A client that has run `sql` and waits for more."""
        with subprocess.Popen(self.client, stdin=subprocess.PIPE, bufsize=1,
                              stdout=subprocess.PIPE, text=True) as client:
            assert client.stdin and client.stdout
            client.stdin.write(f"{sql}\nSELECT 'ready';\n")
            if "ready\n" not in client.stdout:
                raise LabError("the client has ended")
            yield client.stdin
            client.communicate(timeout=TIMEOUT)


class Sqlite(Database):
    dialect = "sqlite"

    def create(self) -> None:
        self.path = self.directory / "routing.db"
        self.url = f"sqlite:///{self.path}"
        self.client = [find_program("sqlite3"), "-bail", str(self.path)]


class Server(Database):
    """Neither server runs as root, so root hands over to nobody."""

    quit_signal: int
    command: list[str]
    process: Process | None = None

    def __init__(self, address: Address) -> None:
        super().__init__(address)
        self.url = f"{self.dialect}://{USER}:{PASSWORD}@{address}/{NAME}"
        self.data = str(self.directory / "data")
        self.as_user = []
        if os.geteuid() == 0:
            shutil.chown(self.directory, "nobody")
            self.as_user = ["setpriv", "--reuid=nobody", "--regid=nogroup",
                            "--clear-groups", "--pdeathsig=QUIT"]

    def _answers(self, client: list[str]) -> bool:
        if self.process and not self.process.running:
            raise LabError(f"the server has ended:\n{self.process.output}")
        return subprocess.run(client, input=b"SELECT 1;",
                              capture_output=True).returncode == 0

    def start(self, client: list[str] | None = None) -> None:
        self.process = Process([*self.as_user, *self.command],
                               self.directory / "log")
        wait_until(lambda: self._answers(client or self.client),
                   f"{self.dialect} to start", 6 * TIMEOUT)

    def stop(self) -> None:
        if self.process:
            process: Process = self.process
            self.process = None
            os.kill(process.pid, self.quit_signal)
            with contextlib.suppress(LabError):
                wait_until(lambda: not process.running, "the server's end")
            process.kill()


class Postgres(Server):
    dialect = "postgres"
    quit_signal = signal.SIGQUIT

    def create(self) -> None:
        programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb")).parent
        password = self.directory / "password"
        password.write_text(PASSWORD)
        password.chmod(0o644)
        _output([*self.as_user, f"{programs}/initdb", "--no-sync", "-EUTF8",
                 "--no-locale", "-Ascram-sha-256", f"-U{USER}",
                 f"--pwfile={password}", self.data])
        self.command = [f"{programs}/postgres", "-D", self.data, "-F", "-k",
                        "", "-h", self.address.host, f"-p{self.address.port}"]
        psql = [f"{programs}/psql", "-XAtq", "-vON_ERROR_STOP=1"]
        first = [*psql, self.url.removesuffix(NAME) + "postgres"]
        self.client = [*psql, self.url]
        self.start(first)
        _output(first, f"CREATE DATABASE {NAME};")

    def use_tls(self, certificate: Path, key: Path) -> None:
        self.stop()
        for name, source in ("server.crt", certificate), ("server.key", key):
            copy = Path(shutil.copy(source, Path(self.data, name)))
            shutil.chown(copy, self.directory.stat().st_uid)
            copy.chmod(0o600)
        self.command.append("--ssl=on")
        self.start()


class Mariadb(Server):
    dialect = "mysql"
    quit_signal = signal.SIGKILL

    def create(self) -> None:
        setup = self.directory / "setup.sql"
        setup.write_text(
            f"CREATE DATABASE IF NOT EXISTS {NAME};\n"
            f"GRANT ALL ON *.* TO {USER} IDENTIFIED BY '{PASSWORD}';\n")
        setup.chmod(0o644)
        options = ["--no-defaults", f"--datadir={self.data}",
                   "--innodb-log-file-size=16M", "--skip-name-resolve"]
        _output([*self.as_user, find_program("mariadb-install-db"), *options,
                 "--skip-test-db"])
        self.command = [
            find_program("mariadbd"), *options, f"--init-file={setup}",
            f"--socket={self.directory}/socket", f"--port={self.address.port}",
            f"--bind-address={self.address.host}"]
        self.client = [
            find_program("mariadb"), "--no-defaults", "--protocol=tcp", "-Nn",
            f"-h{self.address.host}", f"-P{self.address.port}", f"-u{USER}",
            f"-p{PASSWORD}", NAME]
        self.start()
