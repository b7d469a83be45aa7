/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tables, and the module's rule for which area answers. */
/* exported tables, areasFor, areaAt, areaNear, nameOf, fallbacksOf, RADIANS */
'use strict';

const tables = JSON.parse(document.getElementById('data').textContent);
const RADIANS = Math.PI / 180;
const DEGREE_M = 6371008.8 * RADIANS;
const SAME_GAP_M = 0.1;
const TURNS = [0, 360, -360];

function boxOf(ring) {
  const box = {west: Infinity, south: Infinity, east: -Infinity, north: -Infinity};
  for (const [lon, lat] of ring) {
    box.west = Math.min(box.west, lon);
    box.east = Math.max(box.east, lon);
    box.south = Math.min(box.south, lat);
    box.north = Math.max(box.north, lat);
  }
  return box;
}

/* One for each polygon. */
for (const area of tables.areas) {
  area.boxes = area.outline.map(rings => boxOf(rings[0]));
}

/* The areas that may answer for a service, the winner of any overlap first:
 * the most specific service, then the smallest, then the first in the files. */
function areasFor(service) {
  return tables.areas
    .filter(area => `${service}.`.startsWith(`${area.service}.`))
    .sort((a, b) => b.service.length - a.service.length || a.size - b.size);
}

/* Inside an odd number of rings, or on one. */
function covers(polygon, x, y) {
  let inside = false;
  for (const ring of polygon) {
    for (let i = 1; i < ring.length; i++) {
      const [ax, ay] = ring[i - 1];
      const [bx, by] = ring[i];
      const side = (bx - ax) * (y - ay) - (by - ay) * (x - ax);
      if (side === 0 && (x - ax) * (x - bx) <= 0 && (y - ay) * (y - by) <= 0) {
        return true;
      }
      if ((ay > y) !== (by > y) && (side > 0) === (by > y)) {
        inside = !inside;
      }
    }
  }
  return inside;
}

/* A polygon across the antimeridian runs on past 180 or -180. */
function areaAt(areas, lat, lon) {
  return areas.find(area => area.boxes.some((box, i) =>
    box.south <= lat && lat <= box.north && TURNS.some(turn =>
      box.west <= lon + turn && lon + turn <= box.east &&
      covers(area.outline[i], lon + turn, lat))));
}

/* In metres, on a map that is true to scale at the position. */
function gapTo(ring, lat, lon) {
  const squeeze = Math.cos(lat * RADIANS);
  let least = Infinity;
  for (let i = 1; i < ring.length; i++) {
    const [x, y] = [(ring[i][0] - lon) * squeeze, ring[i][1] - lat];
    const dx = (ring[i - 1][0] - ring[i][0]) * squeeze;
    const dy = ring[i - 1][1] - ring[i][1];
    const share =
      Math.min(Math.max(-(x * dx + y * dy) / (dx * dx + dy * dy) || 0, 0), 1);
    least = Math.min(least, Math.hypot(x + share * dx, y + share * dy));
  }
  return least * DEGREE_M;
}

/* For a position in no area: the nearest within max_distance, and how far. */
function areaNear(areas, lat, lon) {
  const reach = tables.max_distance / DEGREE_M;
  let best = {metres: Infinity};
  for (const area of areas) {
    const metres = area.outline
      .filter((_, i) => area.boxes[i].south - reach <= lat &&
        lat <= area.boxes[i].north + reach)
      .flat()
      .flatMap(ring => TURNS.map(turn => gapTo(ring, lat, lon + turn)))
      .reduce((a, b) => Math.min(a, b), Infinity);
    if (metres <= tables.max_distance && metres < best.metres - SAME_GAP_M) {
      best = {area, metres};
    }
  }
  return best;
}

function nameOf(area) {
  const psap = tables.psaps[area.psap];
  return area.name || psap.name || psap.id;
}

function fallbacksOf(psap) {
  const chain = new Set();
  for (let next = psap; next && !chain.has(next);) {
    chain.add(next);
    next = tables.psaps[next.fallback];
  }
  return [...chain].slice(1);
}
