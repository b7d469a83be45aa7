# SPDX-License-Identifier: GPL-2.0-or-later
"""The schemas of PIDF-LO, HELD and dialogs, cut out of their RFCs."""

import fcntl
import gzip
import os
import re
import subprocess
from pathlib import Path

from lxml import etree

from lab import TOP

RFCS = "3863", "4119", "4235", "5139", "5985", "7459"
CACHE = Path(os.environ.get("KAMAILIO_CACHE", TOP / "build/cache")).resolve()
# No RFC prints this one: it is in OGC 06-142r1, with the six that it needs.
SHAPES = Path(os.environ["REFERENCE_DATA"], "geoshape",
              "GML-pidf-lo-shape.xsd").resolve()
XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"'
XML = "http://www.w3.org/XML/1998/namespace"
LANGUAGE = (f'<xs:schema {XS} targetNamespace="{XML}">'
            '<xs:attribute name="lang" type="xs:language"/></xs:schema>')


def rfc_texts():
    directory = CACHE / "rfc"
    directory.mkdir(parents=True, exist_ok=True)
    files = [directory / f"rfc{number}.txt.gz" for number in RFCS]
    with open(directory / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not all(file.exists() for file in files):
            subprocess.run([Path(__file__).with_name("fetch-rfcs"), directory,
                            *RFCS], check=True)
    return [gzip.decompress(file.read_bytes()).decode() for file in files]


def printed_schemas():
    for text in rfc_texts():
        text = re.sub(r"(?m)^.*\[Page \d+\]$|^RFC \d+ .*$|\f", "", text)
        yield from re.findall(r"(?s)<xs:schema\b.*?</xs:schema>", text)


def compile_all(directory):
    """All in one, as each lets pass the elements that it has no schema for."""
    schemas = [etree.fromstring(text)
               for text in (LANGUAGE, *printed_schemas())]
    files = {schema.get("targetNamespace"): directory / f"{index}.xsd"
             for index, schema in enumerate(schemas)}
    for schema in schemas:
        for other in schema.iter("{*}import"):
            other.set("schemaLocation", str(files[other.get("namespace")]))
        files[schema.get("targetNamespace")].write_bytes(
            etree.tostring(schema))
    if SHAPES.exists():
        files["http://www.opengis.net/pidflo/1.0"] = SHAPES
    imports = "".join(
        f'<xs:import namespace="{namespace}" schemaLocation="{file}"/>'
        for namespace, file in files.items())
    return etree.XMLSchema(
        etree.fromstring(f"<xs:schema {XS}>{imports}</xs:schema>"))
