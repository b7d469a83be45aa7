# SPDX-License-Identifier: GPL-2.0-or-later
"""What LoST (RFC 5222) and HELD (RFC 6753) servers say, for Lab.http().

    lost = lab.http(lookups.mapping(psap.uri), delay=0.2)
    world.ecscf(defines={"LOST_URL": lost.url})

    lis = lab.http(lookups.location(pidf.point(*NORTH)))
    ecscf = world.ecscf(defines={"HELD_HOSTS": lis.origin})
    lab.call(ecscf, SOS, *lookups.by_reference(lis.url))
"""

from collections.abc import Mapping
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from . import pidf
from .content import ROUTING_ALLOWED
from .flows import SOS
from .http_server import HttpRequest, HttpResponse
from .kamailio import Kamailio

LOST = "urn:ietf:params:xml:ns:lost1"
HELD = "urn:ietf:params:xml:ns:geopriv:held"
GML = "http://www.opengis.net/gml"
CIVIC = "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"


@dataclass
class Query:
    """What a findService asks."""

    service: str
    place: tuple[float, ...] | Mapping[str, str]


def query(request: HttpRequest) -> Query:
    """Strict about names and namespaces, as a real server is."""
    root = ElementTree.fromstring(request.body)
    if root.tag != f"{{{LOST}}}findService":
        raise ValueError(f"{root.tag} is not a findService")
    names = {"": LOST, "gml": GML, "ca": CIVIC}
    service = root.findtext("service", "", names)
    if pos := root.findtext(
            "location[@profile='geodetic-2d']/gml:Point/gml:pos", "", names):
        return Query(service, tuple(map(float, pos.split())))
    fields = root.findall("location[@profile='civic']/ca:civicAddress/ca:*",
                          names)
    return Query(service, {field.tag.partition("}")[2]: field.text or ""
                           for field in fields})


def _lost(name: str, attributes: str, content: str = "") -> HttpResponse:
    return HttpResponse(
        f'<{name} xmlns="{LOST}" xmlns:gml="{GML}" xmlns:ca="{CIVIC}" '
        f'{attributes}>{content}</{name}>',
        headers={"Content-Type": "application/lost+xml"})


def mapping(*uris: str, service: str = SOS, expires: str = "NO-CACHE",
            boundary: str = "", name: str = "",
            warning: str = "") -> HttpResponse:
    """A findServiceResponse. By default it may not be cached."""
    listed = "".join(f"<uri>{escape(uri)}</uri>" for uri in uris)
    warnings = f'<warnings source="lost.example"><{warning}/></warnings>'
    return _lost(
        "findServiceResponse", "",
        f'<mapping expires="{expires}" lastUpdated="2020-01-01T00:00:00Z" '
        'source="lost.example" sourceId="1">'
        f'<displayName xml:lang="en">{escape(name)}</displayName>'
        f"<service>{service}</service>{boundary}{listed}</mapping>"
        f'{warning and warnings}<path><via source="lost.example"/></path>')


def box(south: float, west: float, north: float, east: float) -> str:
    """A boundary for mapping()."""
    ring = "".join(f"<gml:pos>{lat} {lon}</gml:pos>" for lat, lon in (
        (south, west), (south, east), (north, east), (north, west),
        (south, west)))
    return ('<serviceBoundary profile="geodetic-2d">'
            f"<gml:Polygon {pidf.WGS84_2D}><gml:exterior><gml:LinearRing>"
            f"{ring}</gml:LinearRing></gml:exterior></gml:Polygon>"
            "</serviceBoundary>")


def area(**fields: str) -> str:
    """A civic boundary for mapping()."""
    return (f'<serviceBoundary profile="civic">{pidf.civic_xml(**fields)}'
            "</serviceBoundary>")


def lost_error(name: str) -> HttpResponse:
    return _lost("errors", 'source="lost.example"', f"<{name}/>")


def redirect(target: str) -> HttpResponse:
    return _lost("redirect", f'source="lost.example" target="{target}"')


def _held(document: str) -> HttpResponse:
    return HttpResponse(document,
                        headers={"Content-Type": "application/held+xml"})


def location(document: str) -> HttpResponse:
    """A locationResponse around a document from pidf.py."""
    presence = document.partition("?>")[2]
    return _held(f'<locationResponse xmlns="{HELD}">{presence}'
                 "</locationResponse>")


def held_error(code: str) -> HttpResponse:
    return _held(f'<error xmlns="{HELD}" code="{code}"/>')


def by_reference(url: str) -> list[str]:
    """The header lines of a call that may be routed on this location URI."""
    return [f"Geolocation: <{url}>", ROUTING_ALLOWED]


def errors(server: Kamailio) -> int:
    """Its count of failed lookups."""
    return int(server.rpc("cnt.get", "emergency_ims", "lookup_errors"))
