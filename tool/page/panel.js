/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Builds elements. Text from the files and the log only ever becomes a text
 * node. */
/* exported byId, element, counted */
'use strict';

const byId = id => document.getElementById(id);

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function counted(count, noun) {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
