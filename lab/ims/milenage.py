# SPDX-License-Identifier: GPL-2.0-or-later
"""Authentication vectors for AKA (3GPP TS 35.206 4.1)."""

import os
import subprocess
from dataclasses import dataclass

from ..process import find_program

BLOCK = 16


@dataclass(frozen=True)
class Vector:
    challenge: bytes  # RAND and AUTN
    response: bytes
    cipher_key: bytes
    integrity_key: bytes


def _encrypt(key: bytes, block: bytes) -> bytes:
    return subprocess.run(
        [find_program("openssl"), "enc", "-aes-128-ecb", "-nopad", "-K",
         key.hex()], input=block, check=True, stdout=subprocess.PIPE).stdout


def _xor(left: bytes, right: bytes) -> bytes:
    return bytes(a ^ b for a, b in zip(left, right))


def _rotated(block: bytes, octets: int) -> bytes:
    return block[octets:] + block[:octets]


def _compute(key: bytes, op: bytes, amf: bytes, sqn: bytes) -> Vector:
    rand = os.urandom(BLOCK)
    opc = _xor(_encrypt(key, op), op)
    temp = _encrypt(key, _xor(rand, opc))
    inputs = [_xor(temp, _rotated(_xor((sqn + amf) * 2, opc), 8))]
    inputs += [_xor(_rotated(_xor(temp, opc), octets),
                    constant.to_bytes(BLOCK, "big"))
               for octets, constant in ((0, 1), (4, 2), (8, 4))]
    out = _xor(_encrypt(key, b"".join(inputs)), opc * len(inputs))
    mac, mask, response = out[:8], out[16:22], out[24:32]
    return Vector(rand + _xor(sqn, mask) + amf + mac, response,
                  out[32:48], out[48:])


def vector(key: bytes, op: bytes, amf: bytes, sequence: int) -> Vector:
    """A fresh one. SIPp would cut a response short at a zero byte."""
    while True:
        made = _compute(key, op, amf, sequence.to_bytes(6, "big"))
        if 0 not in made.response:
            return made
