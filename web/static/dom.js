// Builds elements. Strings become text nodes, so that no label or error is ever read as markup.

export const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

export const empty = (text) => html('p', { class: 'empty' }, text);

export function swatch(background, shape = '') {
  const node = html('span', { class: `swatch ${shape}` });
  node.style.background = background;
  return node;
}

// table takes columns as {name, number}, and rows of text or elements.
export function table(columns, rows, caption) {
  const cell = (tag, content, i) => html(tag, columns[i].number ? { class: 'number' } : {}, content ?? '');
  return html('table', {},
    caption ? html('caption', {}, caption) : '',
    html('thead', {}, html('tr', {}, ...columns.map((c, i) => cell('th', c.name, i)))),
    html('tbody', {}, ...rows.map((row) => html('tr', {}, ...row.map((content, i) => cell('td', content, i))))));
}

const precise = new Intl.NumberFormat('en', { maximumSignificantDigits: 5 });
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 });

export const shortNumber = (x) => (Math.abs(x) >= 1e4 ? compact : precise).format(x);

export const plural = (n, noun) => `${n.toLocaleString('en')} ${noun}${n === 1 ? '' : 's'}`;

// extent returns the least and greatest finite values, or nothing if there are none.
export function extent(values) {
  let low = Infinity, high = -Infinity;
  for (const v of values) {
    if (Number.isFinite(v)) [low, high] = [Math.min(low, v), Math.max(high, v)];
  }
  return low <= high ? [low, high] : null;
}
