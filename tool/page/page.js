/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The side panel and the answers. */
/* global L, tables, areasFor, areaAt, areaNear, fallbacksOf, createMap, views,
   onMap, outlineOf, areaLayer, labelLayer, findingLayer, SiteLayer, siteNear,
   byId, element, counted, callLayer, callRows, listCalls */
'use strict';

const map = createMap('map');
const content = L.layerGroup().addTo(map);
const labels = L.layerGroup().addTo(map);
const popup = L.popup({minWidth: 240, maxWidth: 380});
let service;
let areas = [];
let question; /* what the popup answers */

function psapRows(psap) {
  if (!psap) {
    return {PSAP: 'default_psap'};
  }
  return {
    PSAP: psap.id,
    URI: psap.uri || 'not in psaps.csv',
    Fallback: [...fallbacksOf(psap).map(next => next.id), 'default_psap']
      .join(', '),
  };
}

function answer(lat, lon, site, calls) {
  const inside = areaAt(areas, lat, lon);
  const {area, metres} = inside ? {area: inside} : areaNear(areas, lat, lon);
  const psap = area && tables.psaps[area.psap];
  const rows = psapRows(psap);
  if (area) {
    rows.Service = area.service;
    rows.Area = `${area.file}, feature ${area.feature}` +
      (area.name && ` (${area.name})`);
  }
  if (area && !inside) {
    rows.Outside = `by ${Math.ceil(metres)} m, within a max_distance of ` +
      `${tables.max_distance} m`;
  }
  rows.Position = `${lat},${lon}`;
  if (site) {
    rows.Cell = `${site.id} → ${site.psap ? site.psap.id : 'default_psap'}`;
  }
  return element('div', {className: 'answer'},
    element('h3', {}, psap ? psap.name || psap.id : 'No service area'),
    element('dl', {}, ...Object.entries({...rows, ...calls}).flatMap(
      ([name, value]) => [element('dt', {}, name), element('dd', {}, value)])));
}

function ask(lat, lon, latlng = onMap(lat, lon)) {
  const site = byId('show-sites').checked && siteNear(map, latlng, service);
  const calls = byId('show-calls').checked && callRows(map, latlng);
  question = [lat, lon, latlng];
  popup.setLatLng(latlng).setContent(answer(lat, lon, site, calls)).openOn(map);
}

function drawLabels() {
  labels.clearLayers().addLayer(labelLayer(map, areas));
}

function draw() {
  service = document.querySelector('#services :checked').value;
  areas = areasFor(service);
  content.clearLayers().addLayer(areaLayer(areas, service));
  if (byId('show-findings').checked) {
    content.addLayer(findingLayer(service));
  }
  if (byId('show-sites').checked) {
    content.addLayer(new SiteLayer({service}));
  }
  if (byId('show-calls').checked) {
    content.addLayer(callLayer());
  }
  drawLabels();
  if (popup.isOpen()) {
    ask(...question);
  }
}

function fit(bounds) {
  map.closePopup().fitBounds(bounds,
    {padding: [20, 20], maxZoom: 17, animate: false});
}

function showCalls({lat, lon, radius}) {
  fit(onMap(lat, lon).toBounds(Math.min(Math.max(4 * radius, 20000), 4e6)));
  ask(lat, lon);
}

function showFinding(finding) {
  const {lat, lon} = finding.position;
  const bounds = finding.outline ?
    L.latLngBounds(outlineOf(finding.outline).flat(2)) :
    onMap(lat, lon).toBounds(20000);
  const wanted = Math.max(tables.services.indexOf(finding.service), 0);
  byId('services').querySelectorAll('input')[wanted].checked = true;
  map.closePopup().fitBounds(bounds.pad(0.5), {animate: false});
  draw();
  ask(Number(lat.toFixed(7)), Number(lon.toFixed(7)));
}

function findingItem(finding) {
  const words = [
    element('b', {}, `${finding.severity}: ${finding.kind}`), finding.text];
  const onclick = () => showFinding(finding);
  return element('li', {className: finding.severity},
    ...(finding.position ? [element('button', {onclick}, ...words)] : words));
}

function listFindings({findings, totals, loads, errors, warnings, notes}) {
  byId('verdict').textContent = [counted(errors, 'error'),
    counted(warnings, 'warning'), counted(notes, 'note')].join(', ') +
    (loads ? '' : '. The module would refuse these tables.');
  for (const [kind, total] of Object.entries(totals)) {
    const listed = findings.filter(finding => finding.kind === kind);
    listed.forEach(finding => byId('findings').append(findingItem(finding)));
    if (listed.length < total) {
      byId('findings').append(element('li', {},
        `and ${(total - listed.length).toLocaleString('en')} more: ${kind}`));
    }
  }
}

function fillPanel() {
  const {counts, time} = tables.check;
  document.title = `PSAP map: ${tables.directory}`;
  byId('directory').textContent = tables.directory;
  byId('counts').textContent = `${counted(counts.psaps, 'PSAP')}, ` +
    `${counted(tables.areas.length, 'area')}, ` +
    `${counted(counts.cells, 'cell')}\nAs of ${time.slice(0, 10)} ` +
    `${time.slice(11, 16)} UTC`;
  byId('services').append(...tables.services.map((value, index) =>
    element('label', {}, element('input',
      {type: 'radio', name: 'service', value, checked: !index}), ` ${value}`)));
  byId('views').hidden = views.length === 1;
  byId('views').append(...views.map(({name, bounds}) =>
    element('button', {onclick: () => fit(bounds)}, name)));
  if (tables.calls) {
    listCalls(showCalls, fit);
  }
  listFindings(tables.check);
}

function onClick({latlng}) {
  const lon = L.Util.wrapNum(latlng.lng, [-180, 180], true);
  if (Math.abs(latlng.lat) <= 90) {
    ask(Number(latlng.lat.toFixed(6)), Number(lon.toFixed(6)), latlng);
  }
}

function onSearch(event) {
  const input = byId('position');
  const numbers = input.value.trim().split(/[\s,]+/).map(Number);
  const [lat, lon] = numbers;
  event.preventDefault();
  if (numbers.length === 2 && Math.abs(lat) <= 90 && Math.abs(lon) <= 180) {
    map.panTo(onMap(lat, lon), {animate: false});
    ask(lat, lon);
  } else {
    input.setCustomValidity('Latitude and longitude, such as 46.5, -19.4');
    input.reportValidity();
  }
}

fillPanel();
fit(views[0].bounds);
map.on({click: onClick, moveend: drawLabels});
for (const id of ['services', 'show-sites', 'show-findings', 'show-calls']) {
  byId(id).addEventListener('change', draw);
}
byId('search').addEventListener('submit', onSearch);
byId('position').addEventListener('input',
  event => event.target.setCustomValidity(''));
draw();
