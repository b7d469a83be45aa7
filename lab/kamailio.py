# SPDX-License-Identifier: GPL-2.0-or-later
"""A Kamailio process."""

import json
import os
import re
import select
import socket
import subprocess
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from . import namespace
from .network import Address
from .process import TIMEOUT, LabError, Process, find_program, wait_until

TOP = Path(__file__).resolve().parent.parent
EXAMPLE = TOP / "kamailio-example.cfg"
MINIMAL = TOP / "examples" / "minimal.cfg"
PROGRAM = os.environ.get("KAMAILIO") or "kamailio"

# "EOF on" is how Kamailio's processes see each other go at shutdown, and
# "still time" how they see a timer process that a busy machine has held up.
TROUBLE = re.compile(r"\b(BUG|CRITICAL):(?!.*(EOF on|backwards or still time))"
                     r"|Sanitizer|runtime error:|exited by a signal (?!15\b)")
# dialog's complaint when one worker overtakes another, as a BYE does its 200.
OVERTAKEN = r"CRITICAL: dialog .*bogus (event|dlg)"
# The same of a 1xx or 2xx that a peer repeats, which one worker can meet too.
REPEATED_REPLY = r"CRITICAL: dialog .*bogus event [23] in state"


class StartupError(LabError):
    """Kamailio ended instead of serving. The text holds its log."""


class RpcError(LabError):
    """An RPC command answered with a fault."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(f"{code} {message}")
        self.code, self.message = code, message


class Bare(str):
    """The value of a define or parameter that must not be quoted."""


@dataclass
class Settings:
    """The keyword arguments of Lab.kamailio().

    Values of defines and parameters are quoted unless int or Bare. A
    define that is True has no value, and one that is False or None is left
    out. A list sets a parameter once for each item.
    """

    defines: Mapping[str, object] = field(default_factory=dict)  # -A
    params: Mapping[str, object] = field(default_factory=dict)  # ours
    modparams: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    replace: Mapping[str, str] = field(default_factory=dict)  # old: new text
    append: str = ""  # more script: modules, routes, core settings
    tcp: bool = False  # TCP too, on the same address
    listen: Sequence[Address] = ()  # further addresses, such as one of ::1
    children: int = 1  # one worker keeps messages in order
    shm_mb: int = 32
    pkg_mb: int = 8
    allocator: str | None = os.environ.get("ALLOCATOR") or None  # -x
    module_dir: Path | None = None  # of another emergency_ims.so
    log_level: int | None = None  # the script's own, or else NOTICE (1)
    syslog: bool = False  # in place of the log file
    unchanged: bool = False  # run the file itself: no additions, no RPC
    arguments: Sequence[str] = ()
    wrapper: Sequence[str] = ()  # a command that runs the rest of its line
    environment: Mapping[str, str] = field(default_factory=dict)


def _literal(value: object) -> str:
    if isinstance(value, int):
        return str(int(value))
    if isinstance(value, Bare):
        return value
    return json.dumps(str(value), ensure_ascii=False)


def _modparams(module: str, params: Mapping[str, object]) -> list[str]:
    return [f'modparam("{module}", "{name}", {_literal(item)})'
            for name, value in params.items()
            for item in (value if isinstance(value, list) else [value])]


@cache
def module_path(ours: Path | None = None) -> str:
    """Where this module is, then where Kamailio's own are."""
    info = subprocess.run([find_program(PROGRAM), "-I"], check=True,
                          capture_output=True, text=True).stdout
    stock = re.findall(r"Default paths to modules: (\S+)", info)
    ours = ours or Path(os.environ.get("EMERGENCY_IMS_MODULE_DIR") or TOP)
    return ":".join([str(ours.resolve()), *stock])


def script_text(script: Path) -> str:
    """The script, with the files that it includes written out."""
    text = script.read_text("utf-8")
    return _inlined(script) if "\ninclude_file " in text else text


@cache
def _inlined(script: Path) -> str:
    return subprocess.run([TOP / "scripts" / "inline-includes", script],
                          check=True, stdout=subprocess.PIPE,
                          encoding="utf-8").stdout


def _environment() -> dict[str, str]:
    # With no attempts, the resolver fails without sending a query.
    variables = {} if namespace.is_inside() else {"RES_OPTIONS": "attempts:0"}
    if preload := os.environ.get("EMERGENCY_IMS_PRELOAD"):
        variables |= {
            "LD_PRELOAD": preload,
            "ASAN_OPTIONS": "detect_leaks=0:detect_odr_violation=0",
            "UBSAN_OPTIONS": "print_stacktrace=1"}
    return variables


class Kamailio:
    """Made by Lab.kamailio()."""

    def __init__(self, directory: Path, name: str, address: Address,
                 script: Path | str, settings: Settings) -> None:
        self.directory, self.name, self.address = directory, name, address
        self.uri = address.uri()
        self.rpc_socket = directory / "rpc"
        self.ctl_socket = directory / "ctl"
        self.tolerated = [REPEATED_REPLY]  # of expected CRITICAL lines
        if settings.children > 1 or settings.tcp:
            self.tolerated.append(OVERTAKEN)
        self._settings = settings
        self._serving = False
        text = script if isinstance(script, str) else script_text(script)
        if settings.unchanged and isinstance(script, Path):
            self.script = script.resolve()
        else:
            self.script = directory / "kamailio.cfg"
            self.script.write_text(self._extend(text), "utf-8")
        self._text, self._log_path = text, directory / "kamailio.log"
        self.process = Process(self._command(text), self._log_path)

    def _extend(self, text: str) -> str:
        settings = self._settings
        for old, new in settings.replace.items():
            if old not in text:
                raise LabError(f"the script has no {old!r} to replace")
            text = text.replace(old, new, 1)
        lines = [text, f"log_stderror={'no' if settings.syslog else 'yes'}",
                 "auto_aliases=no", *self._control(text), settings.append]
        if settings.log_level is not None:
            lines.append(f"debug={settings.log_level}")
        elif not re.search(r"^\s*debug\s*=", text, re.M):
            lines.append("debug=1")
        lines += _modparams("emergency_ims", settings.params)
        for module, params in settings.modparams.items():
            lines += _modparams(module, params)
        return "\n".join(lines) + "\n"

    def _control(self, text: str) -> Iterable[str]:
        """RPC and kamcmd sockets, for a script that has no define for them."""
        rpc = {"transport": 4, "dgram_socket": self.rpc_socket}
        ctl: dict[str, object] = {"binrpc": f"unix:{self.ctl_socket}"}
        for define, module, params in (("RPC_SOCKET", "jsonrpcs", rpc),
                                       ("CTL_SOCKET", "ctl", ctl)):
            if define not in text:
                if f'"{module}.so"' not in text:
                    yield f'loadmodule "{module}.so"'
                yield from _modparams(module, params)

    def _command(self, text: str) -> list[str]:
        settings = self._settings
        defines = {"RPC_SOCKET": self.rpc_socket,
                   "CTL_SOCKET": f"unix:{self.ctl_socket}"}
        transports = ["udp", "tcp"] if settings.tcp else ["udp"]
        sockets = [f"{transport}:{address}" for transport in transports
                   for address in (self.address, *settings.listen)]
        if re.search(r"\bLISTEN\b", text):
            defines["LISTEN"] = Bare(sockets.pop(0))
        variables = {**_environment(), **settings.environment}
        command = [
            *settings.wrapper,
            "env", *(f"{name}={value}" for name, value in variables.items()),
            find_program(PROGRAM), "-DD", "-f", str(self.script),
            *([] if settings.syslog else ["-E"]),
            "-L", module_path(settings.module_dir), "-Y", str(self.directory),
            "-w", str(self.directory), "-m", str(settings.shm_mb),
            "-M", str(settings.pkg_mb), "-n", str(settings.children),
            *(["-N", str(settings.children)] if settings.tcp else ["-T"]),
            *(["-x", settings.allocator] if settings.allocator else [])]
        for listen in sockets:
            command += ["-l", listen]
        for name, value in {**defines, **settings.defines}.items():
            if value is True:
                command += ["-A", name]
            elif value is not False and value is not None:
                command += ["-A", f"{name}={_literal(value)}"]
        return [*command, *settings.arguments]

    def wait_until_serving(self, timeout: float = 3 * TIMEOUT) -> None:
        wait_until(lambda: not self.process.running or self._answers(),
                   f"{self.name} to start", timeout)
        if not self.process.running:
            self.process.kill()
            raise StartupError(f"{self.name} did not start:\n{self.log}")
        self._serving = True

    def _answers(self) -> bool:
        # The SIP sockets are bound before any process that answers exists.
        try:
            if self._settings.unchanged:
                self._ping()
            else:
                self.rpc("system.listMethods", timeout=3 * TIMEOUT)
        except OSError:
            return False
        return True

    def _ping(self) -> None:
        with Address(self.address.host, 0).bind(socket.SOCK_DGRAM) as probe:
            probe.settimeout(0.2)
            probe.connect((self.address.host, self.address.port))
            source = Address(*probe.getsockname()[:2])
            probe.send(
                f"OPTIONS {self.uri} SIP/2.0\r\nMax-Forwards: 1\r\n"
                f"Via: SIP/2.0/UDP {source};branch=z9hG4bK{source.port}\r\n"
                f"From: <{source.uri()}>;tag=1\r\nTo: <{self.uri}>\r\n"
                f"Call-ID: {source.port}\r\nCSeq: 1 OPTIONS\r\n\r\n".encode())
            probe.recv(65535)

    @property
    def log(self) -> str:
        return self.process.output

    def wait_for_log(self, pattern: str, timeout: float = TIMEOUT) -> str:
        """The first line of the log in which this regex matches."""
        def line() -> str | None:
            return next((whole for whole in self.log.split("\n")[:-1]
                         if re.search(pattern, whole)), None)

        return wait_until(line, f"{pattern!r} in {self.name}'s log", timeout)

    def audit(self, call_id: str) -> Any:
        """The module's audit record of that call; waits for it."""
        line = self.wait_for_log(r"audit: \{.*" + re.escape(f'"{call_id}"'))
        return json.loads(line.partition("audit: ")[2])

    def rpc(self, method: str, *params: object,
            timeout: float = TIMEOUT) -> Any:
        """The result of a JSON-RPC command; raises RpcError on a fault."""
        request = {"jsonrpc": "2.0", "id": 1, "method": method,
                   **({"params": params} if params else {})}
        own = self.directory / f"rpc-{os.urandom(4).hex()}"
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as client:
            client.settimeout(timeout)
            client.bind(str(own))
            try:
                client.sendto(json.dumps(request).encode(),
                              str(self.rpc_socket))
                reply = json.loads(self._receive(client, timeout))
            finally:
                own.unlink()
        if "error" in reply:
            raise RpcError(reply["error"]["code"], reply["error"]["message"])
        return reply.get("result")

    def _receive(self, client: socket.socket, timeout: float) -> bytes:
        # An answer to a client that has left would log an error, so only the
        # server's end cuts the wait short.
        deadline = time.monotonic() + timeout
        while not select.select([client], [], [], 0.05)[0]:
            if not self.process.running or time.monotonic() > deadline:
                raise TimeoutError(f"{self.name} did not answer an RPC")
        return client.recv(1 << 20)

    def kamcmd(self, *arguments: str) -> str:
        """What kamcmd prints, faults included."""
        return subprocess.run(
            [find_program("kamcmd"), "-s", f"unix:{self.ctl_socket}",
             *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            text=True, timeout=TIMEOUT, check=False).stdout

    def kill(self) -> None:
        """End it as a power cut would."""
        self._serving = False
        self.process.kill()

    def count(self, name: str) -> int:
        """One of the module's counters."""
        return int(self.rpc("cnt.get", "emergency_ims", name))

    def restart(self) -> None:
        """Kill it, and start it again as it was. The log goes on."""
        self.kill()
        wait_until(self.address.is_free, f"the sockets of {self.name}")
        self.rpc_socket.unlink(missing_ok=True)
        self.process = Process(self._command(self._text), self._log_path)
        self.wait_until_serving()

    def stop(self) -> None:
        """Shut it down in good order."""
        if self.process.running:
            self._serving = False
        self.process.stop()

    def troubles(self) -> list[str]:
        """Signs of a crash, a bug or a sanitizer's finding."""
        found = [line for line in self.log.splitlines()
                 if TROUBLE.search(line) and not any(
                     re.search(pattern, line) for pattern in self.tolerated)]
        status = self.process.status
        if self._serving and status is not None:
            found.append(f"ended by itself with status {status}")
        return found

    def report(self, most: int = 100) -> str:
        lines = self.log.splitlines()[-most:]
        return "\n".join([f"--- log of {self.name} at {self.address}", *lines])
