# SPDX-License-Identifier: GPL-2.0-or-later
"""PIDF-LO documents (RFC 4119, 5139, 5491). Put one in located()."""

from xml.sax.saxutils import escape

Number = float | str  # text, for a SIPp field or a deliberate mistake

WGS84_2D = 'srsName="urn:ogc:def:crs:EPSG::4326"'
WGS84_3D = 'srsName="urn:ogc:def:crs:EPSG::4979"'
METRES = 'uom="urn:ogc:def:uom:EPSG::9001"'
DEGREES = 'uom="urn:ogc:def:uom:EPSG::9102"'


def document(location_info: str) -> str:
    """A PIDF-LO around some XML, which may use gml:, gs: and ca:."""
    return f"""\
<?xml version="1.0" encoding="UTF-8"?>
<presence xmlns="urn:ietf:params:xml:ns:pidf"
 xmlns:dm="urn:ietf:params:xml:ns:pidf:data-model"
 xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10"
 xmlns:ca="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"
 xmlns:gml="http://www.opengis.net/gml"
 xmlns:gs="http://www.opengis.net/pidflo/1.0"
 entity="pres:caller@example.com">
<dm:device id="handset"><gp:geopriv>
<gp:location-info>{location_info}</gp:location-info>
<gp:usage-rules/><gp:method>GPS</gp:method>
</gp:geopriv></dm:device>
</presence>
""".replace("\n", "\r\n")


def point_xml(lat: Number, lon: Number) -> str:
    return f"<gml:Point {WGS84_2D}><gml:pos>{lat} {lon}</gml:pos></gml:Point>"


def civic_xml(**fields: str) -> str:
    elements = "".join(f"<ca:{name}>{escape(value)}</ca:{name}>"
                       for name, value in fields.items())
    return f"<ca:civicAddress>{elements}</ca:civicAddress>"


def point(lat: Number, lon: Number) -> str:
    return document(point_xml(lat, lon))


def circle(lat: Number, lon: Number, radius_m: Number) -> str:
    return document(f"<gs:Circle {WGS84_2D}><gml:pos>{lat} {lon}</gml:pos>"
                    f"<gs:radius {METRES}>{radius_m}</gs:radius></gs:Circle>")


def civic(**fields: str) -> str:
    """For example civic(country="US", A1="XX", A3="Northtown")."""
    return document(civic_xml(**fields))
