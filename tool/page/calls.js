/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The calls of a log that went to default_psap. */
/* global L, tables, onMap, byId, element, counted */
/* exported callLayer, callRows, listCalls */
'use strict';

const NO_SOURCE = '#8a1fb8';
const FAILED_OVER = '#e07000';
const MAX_LISTED = 50;
const callPlaces = tables.calls ? tables.calls.places : [];

function causeOf(group) {
  return group.failed_over ? 'failed over' : 'no source gave a PSAP';
}

/* In pixels. */
function dotRadius(group) {
  return Math.min(4 + 1.5 * Math.log2(group.count), 14);
}

function callLayer() {
  return L.layerGroup(callPlaces.map(group =>
    L.circleMarker(onMap(group.lat, group.lon), {
      interactive: false, radius: dotRadius(group), color: '#fff', weight: 1,
      fillColor: group.failed_over ? FAILED_OVER : NO_SOURCE, fillOpacity: 0.85,
    })));
}

function sumOf(groups) {
  return groups.reduce((sum, group) => sum + group.count, 0);
}

/* What the popup says of the calls whose dots cover a place. */
function callRows(map, latlng) {
  const click = map.project(latlng);
  const groups = callPlaces.filter(group => dotRadius(group) + 2 >
    click.distanceTo(map.project(onMap(group.lat, group.lon))));
  const few = words => [...new Set(groups.map(words).filter(Boolean))]
    .slice(0, 3).join('\n');
  const rows = {
    Calls: few(group => `${causeOf(group)}: ${sumOf(
      groups.filter(other => other.failed_over === group.failed_over))}`),
    Reason: few(group => group.reason),
    Radius: few(group => group.radius && `${group.radius} m`),
    Unknown: few(subjectOf),
  };
  return Object.fromEntries(Object.entries(rows).filter(([, text]) => text));
}

function subjectOf({cell, address}) {
  return [cell, address].filter(Boolean).join(', ');
}

function callItem(group, show) {
  const placed = 'lat' in group;
  const title = (placed ? `${group.lat},${group.lon}` : subjectOf(group));
  const words = [
    element('b', {}, counted(group.count, 'call') + (title && `: ${title}`)),
    group.failed_over ? `failed over; ${group.reason}` : group.reason];
  const onclick = () => show(group);
  return element('li', {className: group.failed_over ? 'failed' : 'sourceless'},
    ...(placed ? [element('button', {onclick}, ...words)] : words));
}

function listGroups(id, groups, words, show) {
  const rest = groups.slice(MAX_LISTED);
  byId(id).hidden = !groups.length;
  byId(id).querySelector('summary').textContent =
    `${counted(sumOf(groups), 'call')} ${words}`;
  byId(id).querySelector('ul').append(
    ...groups.slice(0, MAX_LISTED).map(group => callItem(group, show)),
    ...(rest.length ?
      [element('li', {}, `and ${counted(sumOf(rest), 'more call')}`)] : []));
}

/* show() goes to one group, and fit() to some bounds. */
function listCalls(show, fit) {
  const {log, total, no_source, failed_over, notes, unplaced} = tables.calls;
  byId('calls').hidden = false;
  byId('log').textContent = `${(no_source + failed_over).toLocaleString('en')}` +
    ` of ${counted(total, 'call')} in ${log}`;
  byId('no-source').textContent = no_source.toLocaleString('en');
  byId('failed-over').textContent = failed_over.toLocaleString('en');
  byId('log-notes').textContent = notes.join('\n');
  byId('all-calls').hidden = !callPlaces.length;
  byId('all-calls').onclick = () =>
    fit(L.latLngBounds(callPlaces.map(({lat, lon}) => onMap(lat, lon))));
  listGroups('placed', callPlaces, 'on the map', show);
  listGroups('unplaced', unplaced, 'without a place');
}
