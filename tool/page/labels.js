/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The names of the areas in view: as many as fit without touching. */
/* global L, areaAt, nameOf, onMap */
/* exported labelLayer */
'use strict';

const LABEL_FONT = '600 12px system-ui, sans-serif'; /* as in page.css */
const LABEL_HEIGHT = 17;
const LABEL_MARGIN = 3;
const MAX_LABELS = 300;
/* In pixels. An area must hold a circle of this radius to be named. */
const MIN_ROOM = 5;
const GRID_STEP = 60;

const ruler = document.createElement('canvas').getContext('2d');
ruler.font = LABEL_FONT;

function areaAtPixel(map, areas, pixel) {
  const {lat, lng} = map.containerPointToLatLng(pixel);
  return areaAt(areas, lat, L.Util.wrapNum(lng, [-180, 180], true));
}

/* Each area's widest place, then a little above and below; the roomiest area
 * first. */
function ownPlaces(map, areas) {
  const pixelsPerDegree = map.options.crs.scale(map.getZoom()) / 360;
  const view = map.getBounds();
  return areas
    .filter(({label}) => label.room * pixelsPerDegree >= MIN_ROOM &&
      view.contains(onMap(label.lat, label.lon)))
    .sort((a, b) => b.label.room - a.label.room)
    .map(area => {
      const at = map.latLngToContainerPoint(onMap(area.label.lat, area.label.lon));
      const play = Math.min(area.label.room * pixelsPerDegree * 0.6, LABEL_HEIGHT);
      return [area, [0, -0.5, 0.5, -1, 1].map(
        share => at.add([0, Math.round(share * play)]))];
    });
}

/* For an area whose widest place is out of view or under another area: the
 * points of a grid at which it answers, from their middle outwards. */
function gridPlaces(map, areas) {
  const found = new Map();
  for (let x = GRID_STEP / 2; x < map.getSize().x; x += GRID_STEP) {
    for (let y = GRID_STEP / 2; y < map.getSize().y; y += GRID_STEP) {
      const area = areaAtPixel(map, areas, [x, y]);
      found.set(area, [...found.get(area) || [], L.point(x, y)]);
    }
  }
  return [...found]
    .filter(([area, points]) => area && points.length > 1)
    .map(([area, points]) => {
      const mean = points.reduce((a, b) => a.add(b)).divideBy(points.length);
      return [area, points.sort((a, b) => a.distanceTo(mean) - b.distanceTo(mean))];
    });
}

function labelMarker(latlng, name) {
  const html = document.createElement('span');
  html.textContent = name;
  return L.marker(latlng, {
    icon: L.divIcon({html, className: 'area-label', iconSize: [0, 0]}),
    interactive: false, keyboard: false,
  });
}

function controlBoxes(map) {
  const origin = map.getContainer().getBoundingClientRect();
  return [...map.getContainer().querySelectorAll('.leaflet-control')]
    .map(control => control.getBoundingClientRect())
    .map(box => L.bounds([box.left - origin.left, box.top - origin.top],
      [box.right - origin.left, box.bottom - origin.top]));
}

function boxAt(name, at) {
  const half = [ruler.measureText(name).width / 2 + LABEL_MARGIN, LABEL_HEIGHT / 2];
  return L.bounds(at.subtract(half), at.add(half));
}

function labelLayer(map, areas) {
  const view = L.bounds([0, 0], map.getSize());
  const taken = controlBoxes(map);
  const isFree = box =>
    view.contains(box) && !taken.some(other => other.overlaps(box));
  const markers = new Map();
  for (const [area, places] of
    [...ownPlaces(map, areas), ...gridPlaces(map, areas)]) {
    const name = nameOf(area);
    const place = !markers.has(area) && markers.size < MAX_LABELS && places.find(
      at => isFree(boxAt(name, at)) && areaAtPixel(map, areas, at) === area);
    if (place) {
      taken.push(boxAt(name, place));
      markers.set(area, labelMarker(map.containerPointToLatLng(place), name));
    }
  }
  return L.layerGroup([...markers.values()]);
}
