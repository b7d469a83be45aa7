# SPDX-License-Identifier: GPL-2.0-or-later
"""Steps from which SIPp scenarios are written.

A flow is a list of steps (lists may nest):

    [Send("INVITE", uri="urn:service:sos"), Receive(200), Ack(),
     Send("BYE"), Receive(200)]
    [Receive("INVITE"), Reply(180), Reply(200), Receive("ACK"),
     Send("BYE"), Receive(200)]

Text goes on the wire as given; use keyword() for SIPp's own [keywords].
SIPp ignores a message that the flow does not expect at that point.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Union

from .content import (CALLER, Part, assemble, default_body, encode,
                      lines_named, status_line)

ANY_REQUEST = ".*"
PROVISIONAL = (100, 180, 181, 182, 183)
# SIPp 3.6 cannot match a range of codes, so each is an alternative.
FAILURE = (*range(300, 306), 380, *range(400, 440), *range(469, 495),
           *range(500, 506), 513, 580, *range(600, 609))

_OPEN, _CLOSE = "\ue000", "\ue001"  # private use: in no real message
_SPECIAL = re.compile(encode(f"{_OPEN}(.+?){_CLOSE}")
                      + rb"|[^ -~\r\n]|[][\\]|\r(?!\n)|(?<!\r)\n"
                      rb"|(?<=\n) | (?=\r)|\A[ \r\n]|[ \r\n](?=\n?\Z)")
_ECHOED = ("Via", "Record-Route", "From", "To", "CSeq")


def keyword(name: str) -> str:
    """SIPp's [name], such as "call_number" or "field0", for use in text."""
    return f"{_OPEN}{name}{_CLOSE}"


def authentication(user: str, password: str) -> str:
    """The header line that answers the last 401 or 407."""
    return keyword(f"authentication username={user} password={password}")


def _quote(data: bytes) -> str:
    """Hide from SIPp what it would trim, convert or expand."""
    def escape(match: re.Match[bytes]) -> bytes:
        return b"[%s]" % match[1] if match[1] else b"\\x%02X" % match[0][0]

    return _SPECIAL.sub(escape, data).decode().replace("\r\n", "\n")


@dataclass
class _Request:
    method: str
    uri: str
    cseq: int
    lines: list[str]


class _Writer:
    """The XML so far, and what later steps need to know of earlier ones."""

    def __init__(self, user: str) -> None:
        self.contact = (
            f"Contact: <sip:{user}@{keyword('local_ip')}:"
            f"{keyword('local_port')};transport={keyword('transport')}>")
        self.tag = f";tag={keyword('pid')}-{keyword('call_number')}"
        self.xml: list[str] = []
        self.variables: set[str] = set()
        self.labels = 0
        self.cseq = 0
        self.sent: dict[str, _Request] = {}
        self.parties: list[str] = []  # From and To within the dialog
        self.opening = ""  # the method that made this peer the callee
        self.opened_at = 0  # where in `xml` that request is received
        self.last_request = ""
        self.last_status = 0
        self.outside_dialog = True  # of the request received last

    def write(self, flow: "Flow") -> None:
        for step in _flatten(flow):
            step.write(self)

    def label(self) -> str:
        self.labels += 1
        return f"label{self.labels}"

    def variable(self, name: str) -> str:
        self.variables.add(name)
        return keyword(f"${name}")

    def via(self) -> str:
        return (f"Via: SIP/2.0/{keyword('transport')} {keyword('local_ip')}:"
                f"{keyword('local_port')};branch=z9hG4bK-{keyword('pid')}-"
                f"{keyword('call_number')}-{len(self.xml)}")

    def send(self, start: str, lines: Iterable[str], body: bytes,
             repeat: bool) -> None:
        head = [start, *lines, f"Content-Length: {keyword('len')}"]
        text = "\n".join(_quote(encode(line)) for line in head)
        retrans = ' retrans="500"' if repeat else ""
        self.xml.append(f"<send{retrans}><![CDATA[\n{text}\n\n"
                        f"{_quote(body)}]]></send>")

    def request(self, method: str, uri: str, cseq: int, lines: list[str],
                parts: Iterable[Part]) -> None:
        lines, body = assemble(
            [*lines, "Max-Forwards: 70", f"Call-ID: {keyword('call_id')}",
             f"CSeq: {cseq} {method}"], parts, default_body(method))
        self.sent[method] = _Request(method, uri, cseq, lines)
        self.send(f"{method} {uri} SIP/2.0", lines, body, method != "ACK")

    def same_transaction(self, *names: str) -> list[str]:
        return [line for name in ("Via", "Route", "From", *names)
                for line in lines_named(name, self.sent["INVITE"].lines)]


class Step(ABC):
    @abstractmethod
    def write(self, out: _Writer) -> None:
        """Append this step's XML."""


Flow = Sequence[Union[Step, "Flow"]]


def _flatten(flow: Flow) -> list[Step]:
    return [step for item in flow
            for step in ([item] if isinstance(item, Step) else _flatten(item))]


class Send(Step):
    """Send a request: to `uri` outside a dialog, else within the dialog.

    Within the dialog it follows the route set to the remote target, or to
    `target`. A From among the parts needs no tag.
    """

    def __init__(self, method: str, *parts: Part, uri: str | None = None,
                 target: str | None = None) -> None:
        self.method, self.parts = method, parts
        self.uri, self.target = uri, target

    def write(self, out: _Writer) -> None:
        out.cseq += 1
        if self.uri is None:
            lines = [out.via(), keyword("routes"), *out.parties, out.contact]
            out.request(self.method, self.target or keyword("next_url"),
                        out.cseq, lines, self.parts)
            return
        to = CALLER if self.method == "REGISTER" else self.uri
        lines = [out.via(), f"From: <{CALLER}>{out.tag}", f"To: <{to}>",
                 out.contact]
        parts = [part + out.tag if isinstance(part, str) and ";tag=" not in
                 part and lines_named("From", [part]) else part
                 for part in self.parts]
        out.request(self.method, self.uri, out.cseq, lines, parts)
        sent = out.sent[self.method].lines
        out.parties = lines_named("From", sent) + [
            line + keyword("peer_tag_param")
            for line in lines_named("To", sent)]


class Ack(Step):
    """Acknowledge the final response just received, 2xx or not."""

    def __init__(self, *parts: Part) -> None:
        self.parts = parts

    def write(self, out: _Writer) -> None:
        invite = out.sent["INVITE"]
        if out.last_status < 300:
            uri = keyword("next_url")
            lines = [out.via(), keyword("routes"), *out.parties]
        else:
            uri = invite.uri
            lines = [*out.same_transaction(), keyword("last_To:")]
        out.request("ACK", uri, invite.cseq, lines, self.parts)


class Cancel(Step):
    """Cancel the last INVITE."""

    def __init__(self, *parts: Part) -> None:
        self.parts = parts

    def write(self, out: _Writer) -> None:
        invite = out.sent["INVITE"]
        out.request("CANCEL", invite.uri, invite.cseq,
                    out.same_transaction("To"), self.parts)


class Reply(Step):
    """Answer the last request, or with `to` the one that began the call."""

    def __init__(self, status: int, *parts: Part,
                 to: str | None = None) -> None:
        self.status, self.parts, self.to = status, parts, to

    def write(self, out: _Writer) -> None:
        method = self.to or out.last_request
        if self.to and self.to != out.opening:
            raise ValueError(f"this call did not begin with {self.to}")
        echo = {name: out.variable(name.replace("-", "")) if self.to
                else keyword(f"last_{name}:") for name in _ECHOED}
        if self.to:
            self._remember_opening(out)
        if (self.to or out.outside_dialog) and self.status > 100:
            echo["To"] += out.tag
        lines = [*echo.values(), f"Call-ID: {keyword('call_id')}"]
        if 100 < self.status < 300 and method not in ("BYE", "CANCEL"):
            lines.append(out.contact)
        lines, body = assemble(lines, self.parts,
                               default_body(method, self.status))
        out.send(status_line(self.status), lines, body,
                 method == "INVITE" and self.status >= 200)

    @staticmethod
    def _remember_opening(out: _Writer) -> None:
        out.xml[out.opened_at] = "<nop><action>" + "".join(
            f'<assignstr assign_to="{name.replace("-", "")}"'
            f' value="[last_{name}:]"/>' for name in _ECHOED
        ) + "</action></nop>"


class Receive(Step):
    """Wait for a request (a method, ANY_REQUEST) or a response.

    A response is a status, or several such as FAILURE. Provisional
    responses that come before it are passed over.
    """

    def __init__(self, kind: str | int | Collection[int]) -> None:
        self.kind = kind

    def write(self, out: _Writer) -> None:
        Either([self]).write(out)

    @property
    def statuses(self) -> list[int]:
        if isinstance(self.kind, str):
            return []
        return [self.kind] if isinstance(self.kind, int) else list(self.kind)

    def elements(self, out: _Writer) -> list[tuple[str, str]]:
        """The attributes and the content of each <recv>."""
        if not isinstance(self.kind, str):
            return [(f'response="{status}"'
                     + (' rrs="true"' if 100 < status < 300 else "")
                     + (' auth="true"' if self.kind in (401, 407) else ""), "")
                    for status in self.statuses]
        attributes = f'request="{self.kind}"'
        if self.kind == ANY_REQUEST:
            attributes += ' regexp_match="true"'
        if out.parties:
            return [(attributes, "")]
        return [(attributes + ' rrs="true"', "<action>" + "".join(
            f'<ereg regexp="[^ ].*" search_in="hdr" header="{name}:"'
            f' start_line="true" assign_to="{variable}"/>'
            for name, variable in (("From", "remote"), ("To", "local"))
        ) + "</action>")]

    def note(self, out: _Writer, opening: bool) -> None:
        """Tell the following steps what has been received."""
        if not isinstance(self.kind, str):
            out.last_status = self.statuses[0]
            return
        out.last_request = self.kind
        out.outside_dialog = opening or self.kind == "CANCEL"
        if opening:
            out.parties = [f"From: {out.variable('local')}{out.tag}",
                           f"To: {out.variable('remote')}"]
            out.opening, out.opened_at = self.kind, len(out.xml)
            out.xml.append("")


class Either(Step):
    """Follow the flow whose first step, a Receive, fits what arrives."""

    def __init__(self, *flows: Flow) -> None:
        self.branches: list[tuple[Receive, list[Step]]] = []
        for first, *rest in map(_flatten, flows):
            if not isinstance(first, Receive):
                raise ValueError("each alternative begins with Receive")
            self.branches.append((first, rest))

    def write(self, out: _Writer) -> None:
        opening = not out.parties
        labels = [out.label() for _ in self.branches]
        self._write_receives(out, labels)
        end = out.label()
        # The last <recv> falls through, so its flow is written first.
        for label, (first, rest) in reversed(list(zip(labels, self.branches))):
            out.xml.append(f'<label id="{label}"/>')
            first.note(out, opening)
            out.write(rest)
            if label != labels[0]:
                _jump(out, end)
        out.xml.append(f'<label id="{end}"/>')

    def _write_receives(self, out: _Writer, labels: list[str]) -> None:
        statuses = [s for first, _ in self.branches for s in first.statuses]
        if statuses:
            out.xml += [f'<recv response="{status}" optional="true"/>'
                        for status in PROVISIONAL if status not in statuses]
        *others, last = [(label, *element)
                         for label, (first, _) in zip(labels, self.branches)
                         for element in first.elements(out)]
        out.xml += [f'<recv {attributes} optional="true" next="{label}">'
                    f"{content}</recv>"
                    for label, attributes, content in others]
        out.xml.append(f"<recv {last[1]}>{last[2]}</recv>")


def _jump(out: _Writer, label: str) -> None:
    # SIPp drops what arrives while it stands on a <nop>, so the elements
    # that lead here make the jump themselves.
    jump = f' next="{label}"'
    while here := re.fullmatch(r'<label id=("\w+")/>', out.xml[-1]):
        out.xml[:] = [text.replace(f" next={here[1]}", jump)
                      for text in out.xml[:-1]]
    if not out.xml[-1]:
        out.xml.append("<nop/>")
    if " next=" not in out.xml[-1].partition(">")[0]:
        out.xml[-1] = re.sub(r"^<\w+", rf"\g<0>{jump}", out.xml[-1])


class Repeat(Step):
    """Go through these steps again and again, until End()."""

    def __init__(self, *flow: Step | Flow) -> None:
        self.flow = flow

    def write(self, out: _Writer) -> None:
        start = out.label()
        out.xml.append(f'<label id="{start}"/>')
        out.write(self.flow)
        _jump(out, start)


class End(Step):
    """End the call here, as a success."""

    def write(self, out: _Writer) -> None:
        _jump(out, "end")


class Pause(Step):
    """Do nothing for a while; what arrives is recorded but not answered."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds

    def write(self, out: _Writer) -> None:
        out.xml.append(f'<pause milliseconds="{self.seconds * 1000:.0f}"/>')


class Silence(Pause):
    """Say nothing more in this call."""

    def __init__(self) -> None:
        super().__init__(3600)


def scenario_xml(flow: Flow, user: str) -> str:
    """The SIPp scenario for a peer whose Contact has this user part."""
    out = _Writer(user)
    out.write(flow)
    out.xml += ['<label id="end"/>', "<nop/>"]
    if out.variables:
        names = ",".join(sorted(out.variables))
        out.xml.append(f'<Reference variables="{names}"/>')
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>',
                      f'<scenario name="{user}">', *filter(None, out.xml),
                      "</scenario>\n"])
