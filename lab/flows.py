# SPDX-License-Identifier: GPL-2.0-or-later
"""Ready-made flows for lab.sipp(). `parts` are as content.py says."""

from .content import Part
from .scenario import (ANY_REQUEST, FAILURE, Ack, Cancel, Either, End, Flow,
                       Pause, Receive, Repeat, Reply, Send, Silence,
                       authentication)

SOS = "urn:service:sos"


def _callee(invite: Flow, other: Flow) -> Flow:
    return [Either([Receive("INVITE"), invite], [Receive(ANY_REQUEST), other])]


def until_bye() -> Flow:
    """Accept every request in the dialog, up to a BYE."""
    return [Repeat(Either([Receive("BYE"), Reply(200), End()],
                          [Receive("INVITE"), Reply(200), Receive("ACK")],
                          [Receive(ANY_REQUEST), Reply(200)]))]


def answer(*parts: Part, ring: float = 0) -> Flow:
    """Ring and answer a call; 200 to any other request, OPTIONS too."""
    return _callee([Reply(180, *parts), [Pause(ring)] if ring else [],
                    Reply(200, *parts), Receive("ACK"), until_bye()],
                   [Reply(200, *parts)])


def reject(status: int, *parts: Part) -> Flow:
    """Give every request this final response."""
    return _callee([Reply(status, *parts), Receive("ACK")],
                   [Reply(status, *parts)])


def redirect(*contacts: str, status: int = 302) -> Flow:
    """For example redirect("<sip:a@example.com>;q=0.5")."""
    return reject(status, *(f"Contact: {contact}" for contact in contacts))


def silent() -> Flow:
    """Receive, and never say a word."""
    return [Receive(ANY_REQUEST), Silence()]


def ring(*parts: Part, status: int = 180) -> Flow:
    """Ring until the call is cancelled; 200 to any other request."""
    return _callee([Reply(status, *parts), Receive("CANCEL"), Reply(200),
                    Reply(487, to="INVITE"), Receive("ACK")], [Reply(200)])


def only_trying() -> Flow:
    """Say 100 Trying, and no more until the call is cancelled."""
    return ring(status=100)


def hang_up() -> Flow:
    return [Send("BYE"), Receive(200)]


def connect(uri: str = SOS, *parts: Part) -> Flow:
    """Place a call that must be answered, and leave it up."""
    return [Send("INVITE", *parts, uri=uri), Receive(200), Ack()]


def call(uri: str = SOS, *parts: Part, talk: float = 0) -> Flow:
    """Place a call and hang up, or accept whatever refusal comes."""
    return [Send("INVITE", *parts, uri=uri),
            Either([Receive(FAILURE), Ack()],
                   [Receive(200), Ack(), [Pause(talk)] if talk else [],
                    hang_up()])]


def cancelled_call(uri: str = SOS, *parts: Part, after: int = 180) -> Flow:
    """Place a call and cancel it on this provisional response."""
    return [Send("INVITE", *parts, uri=uri), Receive(after), Cancel(),
            Either([Receive(200), Receive(487), Ack()],
                   [Receive(487), Ack()])]


def request(method: str, uri: str = SOS, *parts: Part) -> Flow:
    """Send a request other than INVITE; accept any final response."""
    return [Send(method, *parts, uri=uri), Receive((200, 202, *FAILURE))]


def register(uri: str, *parts: Part,
             credentials: tuple[str, str] | None = None) -> Flow:
    """REGISTER; with (user, password), expect a 401 and answer it."""
    if credentials is None:
        return request("REGISTER", uri, *parts)
    return [Send("REGISTER", *parts, uri=uri), Receive(401),
            request("REGISTER", uri, *parts, authentication(*credentials))]
