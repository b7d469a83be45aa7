# SPDX-License-Identifier: GPL-2.0-or-later
"""A SIPp process as a peer."""

import re
import secrets
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from .message import Message
from .network import Address
from .peer import Peer, Target
from .process import TIMEOUT, LabError, Process, find_program, wait_until
from .scenario import Flow, scenario_xml

# The head of an entry in the message log, as SIPp 3.6 and 3.7 write it.
ENTRY = re.compile(
    rb"-{40,} (\d{4}-\d\d-\d\d)\s?T?(\d\d:\d\d:\d\d\.\d+)(\S*)\n"
    rb"\w+ message (sent|received) [(\[](\d+)\]? bytes\)? ?:\n\n")


class Sipp(Peer):
    """Made by Lab.sipp(), which describes the arguments."""

    def __init__(self, directory: Path, name: str, address: Address,
                 transport: str) -> None:
        super().__init__(name, address, transport)
        self.directory = directory
        self._log = directory / "messages.log"
        self._log.touch()
        self._offset = 0
        self._process: Process | None = None

    def start(self, flow: Flow | Path, to: Target | None,
              options: Sequence[str]) -> None:
        if isinstance(flow, Path):
            scenario = flow.resolve()
        else:
            scenario = self.directory / "scenario.xml"
            scenario.write_text(scenario_xml(flow, self.name), "utf-8")
        self._process = Process([
            find_program("sipp"), *([str(to.address)] if to else []),
            "-sf", str(scenario), "-t", self.transport[0] + "1",
            "-i", self.address.host, "-p", str(self.address.port),
            "-bind_local", "-nostdin", "-default_behaviors", "none",
            "-max_socket", "100", "-buff_size", str(4 << 20),
            "-cid_str", f"%u-{secrets.token_hex(6)}@lab.example.com",
            "-message_file", str(self._log),
            "-trace_err", "-error_file", "errors.log", *options,
        ], self.directory / "output.log", orphan_signal="KILL")

    @property
    def process(self) -> Process:
        if self._process is None:
            raise LabError(f"{self.name} has not been started")
        return self._process

    def wait_until_listening(self) -> None:
        wait_until(lambda: self.address.is_served(self.transport)
                   or not self.process.running, f"{self.name} to listen")
        if self.process.status:
            raise LabError(f"{self.name} did not start: {self.errors}")

    def wait(self, timeout: float = TIMEOUT) -> "Sipp":
        """Wait for the end of the flow; fail unless every call got there."""
        try:
            wait_until(lambda: not self.process.running,
                       f"{self.name} to finish its flow", timeout)
        finally:
            self.stop()
        if self.process.status != 0:
            raise LabError(f"{self.name}: SIPp's exit status is "
                           f"{self.process.status}: {self.errors}")
        return self

    def stop(self) -> None:
        if self._process:
            self._process.kill()

    @property
    def errors(self) -> str:
        """The end of what SIPp complained about."""
        log = self.directory / "errors.log"
        if log.exists():
            return log.read_text("utf-8", errors="replace")[-2000:]
        return self.process.output[-2000:] if self.process.status else ""

    def _collect(self) -> None:
        with self._log.open("rb") as log:
            log.seek(self._offset)
            data = log.read()
        position = 0
        while entry := ENTRY.search(data, position):
            end = entry.end() + int(entry[5])
            if end > len(data):
                break
            when = datetime.fromisoformat(
                (b"%sT%s%s" % entry.group(1, 2, 3)).decode())
            self._record(Message(data[entry.end():end], when.timestamp(),
                                 entry[4] == b"sent"))
            position = end
        self._offset += position
