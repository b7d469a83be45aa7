# SPDX-License-Identifier: GPL-2.0-or-later
"""An HTTP server on loopback; lab/lookups.py makes it LoST or HELD.

It runs on asyncio in a thread, so slow requests cost it next to nothing.
http.server would need a thread for each, and cannot drop its connections.
"""

import asyncio
import contextlib
import ssl
import subprocess
import threading
from collections.abc import Callable, Coroutine, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from .content import encode
from .network import Address
from .process import TIMEOUT, find_program, wait_until


@dataclass
class HttpRequest:
    method: str
    path: str
    headers: dict[str, str]  # the names in lower case
    body: bytes


@dataclass
class HttpResponse:
    body: str | bytes = ""
    status: int = 200
    headers: Mapping[str, str] = field(default_factory=dict)

    def encode(self) -> bytes:
        body = encode(self.body)
        headers = {"Content-Length": str(len(body)), **self.headers}
        lines = [f"HTTP/1.1 {self.status} Status",
                 *(f"{name}: {value}" for name, value in headers.items())]
        return encode("\r\n".join([*lines, "", ""])) + body


# Bytes go out as they are and end the connection. None is never answered.
Answer = HttpResponse | bytes | None
Handler = Callable[[HttpRequest], Answer]


class Authority:
    """A certificate authority of its own, in an empty directory."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.file, self._key = self._certify(
            "ca", "-addext", "keyUsage=critical,keyCertSign")

    def issue(self, address: str) -> tuple[Path, Path]:
        """The files of a certificate for a host, and of its key."""
        kind = "DNS" if address[-1].isalpha() else "IP"
        return self._certify(
            address, "-CA", self.file, "-CAkey", self._key,
            "-addext", f"subjectAltName={kind}:{address}",
            "-addext", "basicConstraints=CA:FALSE")

    def _certify(self, name: str, *options: str | Path) -> tuple[Path, Path]:
        certificate = self.directory / f"{name}.pem"
        key = self.directory / f"{name}.key"
        subprocess.run(
            [find_program("openssl"), "req", "-x509", "-days", "30", "-nodes",
             "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
             "-subj", f"/CN={name}", "-out", certificate, "-keyout", key,
             *options], check=True, capture_output=True)
        return certificate, key

    def server(self, address: str, verify: bool = False) -> ssl.SSLContext:
        """For HttpServer's tls; `verify` demands a client certificate."""
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(*self.issue(address))
        if verify:
            context.load_verify_locations(self.file)
            context.verify_mode = ssl.CERT_REQUIRED
        return context


class HttpServer:
    """Made by Lab.http(). `answer` and `delay` may be changed at any time."""

    def __init__(self, address: Address, answer: Answer | Handler,
                 delay: float = 0, tls: ssl.SSLContext | None = None,
                 record: bool = True) -> None:
        self.address, self.answer, self.delay = address, answer, delay
        self.origin = f"http{'s' if tls else ''}://{address}"
        self.url = f"{self.origin}/"
        self.requests: list[HttpRequest] = []  # stays empty unless `record`
        self.request_count = self.connection_count = 0
        self._tls, self._record = tls, record
        self._listener: asyncio.AbstractServer | None = None
        self._open = asyncio.Event()
        self._open.set()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever,
                                        daemon=True)
        self._thread.start()
        self.start()

    def start(self) -> None:
        """Return after stop(), on the same address."""
        self._run(self._listen())

    def stop(self) -> None:
        """Drop every connection and refuse new ones."""
        self._run(self._hang_up())

    def close(self) -> None:
        self.stop()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def hold(self) -> None:
        """Keep back every answer until release()."""
        self._loop.call_soon_threadsafe(self._open.clear)

    def release(self) -> None:
        self._loop.call_soon_threadsafe(self._open.set)

    def wait_for_requests(self, count: int = 1) -> None:
        """Until that many have come in all."""
        wait_until(lambda: self.request_count >= count,
                   f"{count} requests at {self.origin}")

    def _run(self, work: Coroutine[None, None, None]) -> None:
        asyncio.run_coroutine_threadsafe(work, self._loop).result(TIMEOUT)

    async def _listen(self) -> None:
        self._listener = await asyncio.start_server(
            self._serve, self.address.host, self.address.port, ssl=self._tls,
            backlog=4096)

    async def _hang_up(self) -> None:
        if self._listener:
            self._listener.close()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    async def _serve(self, reader: asyncio.StreamReader,
                     writer: asyncio.StreamWriter) -> None:
        self.connection_count += 1
        with contextlib.suppress(OSError, EOFError, asyncio.CancelledError):
            while await self._exchange(reader, writer):
                await writer.drain()
            writer.close()
            await writer.wait_closed()
        writer.transport.abort()

    async def _exchange(self, reader: asyncio.StreamReader,
                        writer: asyncio.StreamWriter) -> bool:
        """Serve one request; returns whether the connection stays."""
        request = await _read_request(reader)
        if self._record:
            self.requests.append(request)
        self.request_count += 1
        answer = self.answer(request) if callable(self.answer) else self.answer
        if answer is None:
            await reader.read()
            return False
        await asyncio.sleep(self.delay)
        await self._open.wait()
        writer.write(answer if isinstance(answer, bytes) else answer.encode())
        return not isinstance(answer, bytes)


async def _read_request(reader: asyncio.StreamReader) -> HttpRequest:
    head = (await reader.readuntil(b"\r\n\r\n")).decode("latin-1")
    start, *lines = head.rstrip().split("\r\n")
    method, path, _ = start.split(" ")
    fields = (line.partition(":") for line in lines)
    headers = {name.lower(): value.strip() for name, _, value in fields}
    body = await reader.readexactly(int(headers.get("content-length", 0)))
    return HttpRequest(method, path, headers, body)
