/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What is drawn on the map. */
/* global L, tables, RADIANS */
/* exported createMap, turnFor, areaLayer, findingLayer, SiteLayer, siteNear */
'use strict';

const INK = '#24364b';
const ALARM = '#d11a2a';
const [SITE_LON, SITE_LAT, SITE_ID, SITE_PSAPS] = [0, 1, 2, 3];

/* The mean direction of the data, so that a map across the antimeridian is
 * drawn in one piece. */
const middle = (() => {
  const places = tables.areas.length ?
    tables.areas.map(area => [area.label.lon, area.label.lat]) : tables.sites;
  const sum = part => places.reduce((total, place) => total + part(place), 0);
  return {
    lat: sum(place => place[1]) / (places.length || 1),
    lon: Math.atan2(sum(place => Math.sin(place[0] * RADIANS)),
      sum(place => Math.cos(place[0] * RADIANS))) / RADIANS,
  };
})();

function turnFor(lon) {
  return 360 * Math.round((middle.lon - lon) / 360);
}

function onMap(lat, lon) {
  return L.latLng(lat, lon + turnFor(lon));
}

function outlineOf(polygons) {
  return polygons.map(rings => {
    const turn = turnFor(rings[0][0][0]);
    return rings.map(ring => ring.map(([lon, lat]) => [lat, lon + turn]));
  });
}

/* Not Mercator: the module's edges are straight lines in degrees. */
function createMap(id) {
  const squeeze = Math.max(Math.cos(middle.lat * RADIANS), 0.2);
  const crs = L.extend({}, L.CRS.Earth, {
    projection: L.Projection.LonLat,
    transformation: new L.Transformation(squeeze / 360, 0.5, -1 / 360, 0.5),
    infinite: true,
    wrapLng: undefined,
  });
  const map = L.map(id, {
    crs, maxZoom: 24, zoomSnap: 0.25, preferCanvas: true,
    attributionControl: false, fadeAnimation: false,
  });
  map.createPane('sites').style.zIndex = 450;
  L.control.scale({imperial: false}).addTo(map);
  return map;
}

/* Opaque, and the winner on top. Areas of a parent service are pale. */
function areaLayer(areas, service) {
  const goldenAngle = 137.508;
  return L.layerGroup(areas.map(area => {
    const hue = (95 + area.psap * goldenAngle) % 360;
    const own = area.service === service;
    return L.polygon(outlineOf(area.outline), {
      interactive: false, smoothFactor: 0.5, fillOpacity: 1,
      fillColor: `hsl(${hue}, ${own ? '52%, 81%' : '20%, 93%'})`,
      color: own ? '#55657a' : '#a9b3bf', weight: areas.length > 500 ? 0.6 : 1,
    });
  }).reverse());
}

/* A ring marks each warning, since a sliver is too thin to be seen. */
function findingLayer(service) {
  const style = {interactive: false, color: ALARM, weight: 2};
  const layer = L.layerGroup();
  for (const finding of tables.check.findings) {
    if (finding.service !== service || finding.severity === 'note') {
      continue;
    }
    if (finding.outline) {
      L.polygon(outlineOf(finding.outline), {...style, fillOpacity: 0.3})
        .addTo(layer);
    }
    L.circleMarker(onMap(finding.position.lat, finding.position.lon),
      {...style, radius: 8, fill: false}).addTo(layer);
  }
  return layer;
}

const siteLats = Float64Array.from(tables.sites, site => site[SITE_LAT]);
const siteLons = Float64Array.from(tables.sites,
  site => site[SITE_LON] + turnFor(site[SITE_LON]));

/* In degrees, if the sites were spread evenly over their bounding box. */
const siteSpacing = (() => {
  const span = values => values.reduce((a, b) => Math.max(a, b), -Infinity) -
    values.reduce((a, b) => Math.min(a, b), Infinity);
  return Math.sqrt(span(siteLats) * span(siteLons) / siteLats.length) || 1;
})();

/* Visits the sites in a box of the map's pixels, with their places in it. */
function sitesIn(map, corner, size, zoom, visit) {
  const from = map.unproject(corner, zoom);
  const to = map.unproject(corner.add([size, size]), zoom);
  for (let i = 0; i < siteLats.length; i++) {
    const x = size * (siteLons[i] - from.lng) / (to.lng - from.lng);
    const y = size * (siteLats[i] - from.lat) / (to.lat - from.lat);
    if (x >= 0 && x < size && y >= 0 && y < size) {
      visit(tables.sites[i], x, y);
    }
  }
}

function psapOfSite(site, service) {
  return tables.psaps[site[SITE_PSAPS + tables.services.indexOf(service)]];
}

function siteNear(map, latlng, service) {
  const reach = 5;
  let best = {distance: reach};
  sitesIn(map, map.project(latlng).subtract([reach, reach]), 2 * reach,
    map.getZoom(), (site, x, y) => {
      const distance = Math.hypot(x - reach, y - reach);
      best = distance < best.distance ? {distance, site} : best;
    });
  return best.site && {
    id: best.site[SITE_ID], psap: psapOfSite(best.site, service),
  };
}

/* Canvas tiles: a Leaflet marker each would not do for a million cells. */
const SiteLayer = L.GridLayer.extend({
  options: {pane: 'sites', maxZoom: 24, tileSize: 512},

  /* At most one dot of each colour in a few pixels. */
  dotsIn(coords, margin) {
    const size = this.options.tileSize;
    const corner = L.point(coords.x * size - margin, coords.y * size - margin);
    const [routed, strays] = [new Map(), new Map()];
    sitesIn(this._map, corner, size + 2 * margin, coords.z, (site, x, y) => {
      const dots = psapOfSite(site, this.options.service) ? routed : strays;
      dots.set((x >> 1) * size + (y >> 1), [x - margin, y - margin]);
    });
    return [[INK, routed], [ALARM, strays]];
  },

  /* Smaller and fainter in a crowd, so that the areas show through. */
  radiusAt(zoom) {
    const spacing = siteSpacing * this._map.options.crs.scale(zoom) / 360;
    return Math.min(Math.max(spacing / 12, 0.8), 3.5);
  },

  createTile(coords) {
    const tile = document.createElement('canvas');
    const ratio = window.devicePixelRatio;
    tile.width = tile.height = this.options.tileSize * ratio;
    const context = tile.getContext('2d');
    const radius = this.radiusAt(coords.z);
    context.scale(ratio, ratio);
    for (const [colour, dots] of this.dotsIn(coords, 4)) {
      context.fillStyle = colour;
      context.globalAlpha = colour === INK ? Math.min(radius / 2, 1) : 1;
      for (const [x, y] of dots.values()) {
        context.beginPath();
        context.arc(x, y, radius, 0, 2 * Math.PI);
        context.fill();
      }
    }
    return tile;
  },
});
