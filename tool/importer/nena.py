# SPDX-License-Identifier: GPL-2.0-or-later
"""What a layer's name says: NENA-STA-006's layers, and everyday words."""

import re

from .table import plain

SOS = "urn:service:sos"

# A feature's own ServiceURN comes before these.
BOUNDARIES = {
    "psappolygon": SOS,
    "policepolygon": f"{SOS}.police",
    "firepolygon": f"{SOS}.fire",
    "emspolygon": f"{SOS}.ambulance",
}
MIXED_BOUNDARIES = {"serviceboundarypolygon", "emergencyserviceboundary"}
OTHER_LAYERS = re.compile(
    r"a[1-5]polygon|provisioning(polygon|boundary)|hydrology(line|polygon)"
    r"|(rail)?roadcenterlines?|sitestructureaddress(points?|polygon)"
    r"|(distance|location)markerpoint|cellsectorpoint"
    r"|(state|county|incmuni|unincmuni|uninccomm|nbrhdcomm)polygon")
WORDS = {"fire": "fire", "police": "police", "law": "police",
         "ems": "ambulance", "ambulance": "ambulance"}


def _without_schema(layer: str) -> str:
    return plain(layer.rpartition(".")[2])


def is_other_layer(layer: str) -> bool:
    """It belongs to NENA's model, but is no service boundary."""
    return bool(OTHER_LAYERS.fullmatch(_without_schema(layer)))


def needs_service_urn(layer: str) -> bool:
    return _without_schema(layer) in MIXED_BOUNDARIES


def services_named(layer: str) -> list[str]:
    """Such as sos.fire for FirePolygon, ESB_FIRE and "Fire districts"."""
    if service := BOUNDARIES.get(_without_schema(layer)):
        return [service]
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", layer)
    return sorted({f"{SOS}.{WORDS[word.lower()]}" for word in words
                   if word.lower() in WORDS})


def is_emergency(service: str) -> bool:
    """False for those that the module skips, such as agency locators."""
    return not re.match(r"(?i)urn:(emergency:)?service:(counseling|test\.|"
                        r"additionalData|(service)?agencyLocator)", service)
