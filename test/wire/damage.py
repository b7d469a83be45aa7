# SPDX-License-Identifier: GPL-2.0-or-later
"""Valid emergency INVITEs, and seeded damage to all that is optional in them.

The request line, Via, From, To, Call-ID and CSeq stay whole: without them
there is no request. Optional headers stand before, between and after them.
"""

import random
import re

from lab import (FIRE, NORTH, NORTH_ADDRESS, NORTH_CELL, SDP, SOS, SOUTH,
                 SOUTH_CELL, Body, located, multipart, pidf, pidf_part)
from lab.content import GEOLOCATION, ROUTING_ALLOWED, encode

URIS = [SOS, SOS, FIRE, "tel:112", "sip:911@ims.example.com;user=phone"]
BODIES = [
    located(pidf.point(*NORTH)), located(pidf.circle(*SOUTH, 40)),
    located(pidf.civic(**NORTH_ADDRESS)), SDP,
    Body("application/pidf+xml", pidf.point(*SOUTH), GEOLOCATION),
    multipart(SDP, multipart(pidf_part(pidf.point(*NORTH)), boundary="in"),
              headers=[GEOLOCATION, ROUTING_ALLOWED])]
# What the module reads or edits, and what the core, rr and dialog parse.
HEADERS = [
    NORTH_CELL.header(), SOUTH_CELL.header(network_provided=True),
    "P-Access-Network-Info: IEEE-802.11;i-wlan-node-id=020000000001",
    f"Cellular-Network-Info: {NORTH_CELL.access};cell-info-age=5",
    "Geolocation: <geo:11.5,20.5;u=30>, <https://lis.example.com/1>",
    "Location: <cid:location@ue.example.com>;routing-allowed=yes",
    'P-Asserted-Identity: "A" <sip:+15555550100@example.com;user=phone>',
    "P-Asserted-Identity: <tel:+15555550100;cpc=ordinary>",
    "P-Preferred-Identity: <tel:+15555550100>",
    "P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mmtel",
    "P-Asserted-Service: urn:urn-7:3gpp-service.ims.icsi.mmtel",
    'P-Charging-Vector: icid-value="a1";orig-ioi=visited.example',
    "P-Charging-Function-Addresses: ccf=cdf.example.com",
    "Privacy: id;header;user", "Priority: emergency",
    "Resource-Priority: esnet.1", "Supported: timer, 100rel, geolocation",
    "Session-Expires: 1800;refresher=uac", "Min-SE: 90", "Expires: 60",
    "Retry-After: 5 (soon);duration=60", "Require: precondition",
    "Call-Info: <cid:msd@ue.example.com>;purpose=EmergencyCallData.eCall.MSD",
    "Content-Disposition: session;handling=required",
    "Content-Encoding: identity", "Accept: application/sdp",
    "History-Info: <tel:112>;index=1", "User-Agent: Handset/1.0",
    'Authorization: Digest username="a",realm="b",nonce="c",uri="tel:112"',
    "Record-Route: <sip:pcscf@127.0.0.1:9;lr>", "Path: <sip:127.0.0.1:9;lr>"]
INSTANCE = '+sip.instance="<urn:gsma:imei:90420156-025763-0>"'
AWKWARD = [b"\0", b"\xff", b"\xc3", b"\x80\x81", b'"', b"<", b">", b"\\", b";",
           b",", b":", b"%", b"%00", b"%s%n", b"&", b"=", b"(", b"[", b"@",
           b"\r", b"\t", b"--", b"<!--", b"<![CDATA[", b"&#0;", b"-1",
           b"1e999"]
LENGTHS = [b"0", b"1", b"-1", b"99999", b"4294967296", b"1e3", b"", b"9" * 30]
TYPES = [b"", b"multipart/mixed", b"multipart/mixed;boundary=", b"text/plain",
         b'multipart/mixed;boundary="', b"application/pidf+xml", b"/", b";",
         b"multipart/mixed;boundary=-", b"application/sdp"]


def _split(dice, text):
    at = dice.randrange(len(text) + 1)
    return text[:at], text[at:]


def flip_bit(dice, text):
    head, tail = _split(dice, text)
    return head + bytes(byte ^ 1 << dice.randrange(8)
                        for byte in tail[:1]) + tail[1:]


def truncate(dice, text):
    return _split(dice, text)[0]


def behead(dice, text):
    return _split(dice, text)[1]


def insert(dice, text):
    return dice.choice(AWKWARD).join(_split(dice, text))


def noise(dice, text):
    return dice.randbytes(dice.randint(1, 40)).join(_split(dice, text))


def repeat(dice, text):
    head, tail = _split(dice, text)
    return head + tail[:dice.randint(1, 60)] * dice.randint(2, 50) + tail


def inflate(dice, text):
    filler = dice.choice([b"9", b"A", *AWKWARD])
    return (filler * 4000)[:dice.choice([300, 4000])].join(_split(dice, text))


def unbalance(dice, text):
    marks = [mark.start() for mark in re.finditer(rb'["<>:;/]', text)]
    at = dice.choice(marks or [0])
    return text[:at] + text[at + 1:]


def fold(dice, text):
    return dice.choice([b"\r\n", b"\n", b"\r\n ", b"\r\n\t", b"\r"]).join(
        _split(dice, text))


def duplicate(dice, text):
    return text + b"\r\n" + text


def indent(dice, text):
    return b" " + text


def empty(dice, text):
    return text.partition(b":")[0] + b":"


HARMS = [flip_bit, flip_bit, truncate, behead, insert, insert, noise, repeat,
         inflate, unbalance, fold, duplicate, indent, empty]


def _harm_header(dice, line):
    """Short of a blank line, a mandatory header or Max-Forwards: 0."""
    while True:
        harmed = dice.choice(HARMS)(dice, line)
        whole = b"\n" + harmed + b"\r\n"
        if not re.search(rb"\n\r?\n|\n[vfti][ \t]*:|\n ;"
                         rb"|\nMax-Forwards\s*:\s*0+\s*\n", whole, re.I):
            return harmed


def damaged_invite(seed, source, proxy, stream=False):
    """The INVITE with Call-ID `seed`. In a stream its length stays right."""
    dice = random.Random(seed)
    uri, content = dice.choice(URIS), dice.choice(BODIES)
    body = content.data
    optional = [encode(line) for line in (
        *content.headers, *dice.sample(HEADERS, dice.randint(2, 12)),
        f"Contact: <{source.uri('ue')}>;{INSTANCE}", "Max-Forwards: 70",
        f"Route: <{proxy.uri()};lr>")]
    for _ in range(dice.choice([0, 1, 1, 3])):
        body = dice.choice(HARMS)(dice, body)
    if dice.random() < 0.1:
        optional[0] = b"Content-Type: " + dice.choice(TYPES)
    length = b"Content-Length: %d" % len(body)
    if not stream:
        optional.append(length if dice.random() < 0.9
                        else b"Content-Length: " + dice.choice(LENGTHS))
    for _ in range(dice.choice([1, 1, 2, 4])):
        at = dice.randrange(len(optional))
        optional[at] = _harm_header(dice, optional[at])
    lines = optional + [encode(line) for line in (
        f"Via: SIP/2.0/{'TCP' if stream else 'UDP'} {source}"
        f";branch=z9hG4bK{seed}", f"Call-ID: {seed}", "CSeq: 1 INVITE",
        "From: <sip:+15555550100@example.com>;tag=1", f"To: <{uri}>")]
    dice.shuffle(lines)
    return b"\r\n".join([encode(f"INVITE {uri} SIP/2.0"), *lines,
                         *([length] if stream else []), b"", body])
