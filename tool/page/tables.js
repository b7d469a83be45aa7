/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tables, and the module's rule for which area answers. */
/* exported tables, areasFor, areaAt, fallbacksOf */
'use strict';

const tables = JSON.parse(document.getElementById('data').textContent);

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
  return areas.find(area => area.outline.some(
    polygon => [0, 360, -360].some(turn => covers(polygon, lon + turn, lat))));
}

function fallbacksOf(psap) {
  const chain = new Set();
  for (let next = psap; next && !chain.has(next);) {
    chain.add(next);
    next = tables.psaps[next.fallback];
  }
  return [...chain].slice(1);
}
