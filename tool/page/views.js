/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The view that the page opens on, and those of the parts that it leaves out. */
/* global L, tables, middle, turnFor, nameOf, RADIANS */
/* exported views */
'use strict';

/* The main view holds at least this share of the areas. */
const MAIN_SHARE = 0.8;
/* It takes in what lies no farther from it than this share of its size. */
const MAIN_REACH = 0.08;
const MAX_OUTLYING = 12;

const squeeze = Math.cos(middle.lat * RADIANS);

function partOf({west, south, east, north}, weight, area) {
  const turn = turnFor(west);
  return {west: west + turn, south, east: east + turn, north, weight, area};
}

/* Each area weighs 1, which its polygons share by their size. */
function partsOfArea(area) {
  const sizes = area.boxes.map(
    box => (box.east - box.west) * (box.north - box.south));
  const total = sizes.reduce((a, b) => a + b);
  return area.boxes.map((box, i) => partOf(box, sizes[i] / total, area));
}

/* The areas if there are any: a stray cell may be an ocean away. */
function allParts() {
  const places = tables.sites.length || !tables.calls ? tables.sites :
    tables.calls.places.map(({lon, lat}) => [lon, lat]);
  return tables.areas.length ? tables.areas.flatMap(partsOfArea) :
    places.map(([lon, lat]) =>
      partOf({west: lon, south: lat, east: lon, north: lat}, 1));
}

function gapBetween(a, b) {
  return Math.hypot(Math.max(a.west - b.east, b.west - a.east, 0) * squeeze,
    Math.max(a.south - b.north, b.south - a.north, 0));
}

function sizeOf(box) {
  return Math.max((box.east - box.west) * squeeze, box.north - box.south);
}

/* The first parts, which together have this share of the weight. */
function leading(parts, share) {
  let wanted = share * parts.reduce((sum, part) => sum + part.weight, 0);
  return parts.slice(0, parts.findIndex(part => (wanted -= part.weight) < 0) + 1);
}

function medianOf(parts, low, high) {
  const centre = part => (part[low] + part[high]) / 2;
  return centre(
    leading([...parts].sort((a, b) => centre(a) - centre(b)), 0.5).pop());
}

function join(cluster, part) {
  cluster.west = Math.min(cluster.west, part.west);
  cluster.south = Math.min(cluster.south, part.south);
  cluster.east = Math.max(cluster.east, part.east);
  cluster.north = Math.max(cluster.north, part.north);
  cluster.areas.add(part.area);
  return cluster;
}

function clusterOf(parts) {
  return parts.reduce(join, {...parts[0], areas: new Set()});
}

/* Joins the parts within reach to the cluster, and returns the others. */
function grow(cluster, parts, reach) {
  for (let before; before !== parts.length;) {
    before = parts.length;
    parts = parts.filter(
      part => gapBetween(cluster, part) > reach() || !join(cluster, part));
  }
  return parts;
}

function mainFirst(parts) {
  const lon = medianOf(parts, 'west', 'east');
  const lat = medianOf(parts, 'south', 'north');
  const centre = {west: lon, south: lat, east: lon, north: lat};
  parts.sort((a, b) => gapBetween(a, centre) - gapBetween(b, centre));
  const main = clusterOf(leading(parts, MAIN_SHARE));
  const reach = () => MAIN_REACH * sizeOf(main);
  const clusters = [main];
  let rest = grow(main, parts, reach).sort((a, b) => b.weight - a.weight);
  while (rest.length && clusters.length <= MAX_OUTLYING) {
    const cluster = clusterOf(rest.slice(0, 1));
    rest = grow(cluster, rest, reach);
    clusters.push(cluster);
  }
  return clusters;
}

function viewOf(name, {west, south, east, north}) {
  return {name, bounds: L.latLngBounds([south, west], [north, east])};
}

function outlyingView(cluster) {
  const [first, ...others] = [...cluster.areas].sort((a, b) => b.size - a.size);
  return viewOf(nameOf(first) +
    (others.length ? ` and ${others.length} more` : ''), cluster);
}

/* The first is the one to open on. It is the only one if it shows everything. */
const views = (() => {
  const parts = allParts();
  if (!parts.length) {
    return [viewOf('', {west: -180, south: -60, east: 180, north: 75})];
  }
  const [main, ...outlying] = mainFirst(parts);
  return [viewOf('Main part', main),
    ...(tables.areas.length ? outlying.map(outlyingView) : []),
    ...(outlying.length ? [viewOf('Everything', clusterOf(parts))] : [])];
})();
