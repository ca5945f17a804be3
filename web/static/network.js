// The network panel: what colours the map, its legend, and the loss slider.

import * as api from './api.js';
import { byId, extent, html, plural, shortNumber, swatch } from './dom.js';
import { MoteMap } from './map.js';

const sampleMillis = 5000;
const modes = { t: ['tree', '--accent'], m: ['multipath', '--second'], '-': ['not joined', '--route'] };
const ramp = Array.from({ length: 16 }, (_, i) => `oklch(${0.42 + 0.028 * i} ${0.13 + 0.003 * i} ${280 + 10.5 * i})`);

let state;
// The readings of the attribute that colours the map, by mote.
let sampled = { attribute: '', values: new Map(), at: -Infinity, trouble: '' };

const map = new MoteMap(byId('map'), describeMote);
const keyOf = (site, id) => (site === undefined ? String(id) : `${site}/${id}`);
const moteKey = (i, ids = state.motes.id) => keyOf(state.motes.site?.[i], ids[i]);

export function showNetwork(latest) {
  state = latest;
  offerColours();
  showLoss();
  sampleAttribute();
  draw();
}

function offerColours() {
  const select = byId('colour');
  const choices = [['mode', 'tree or multipath'], ['bytesSent', 'load'], ['joules', 'energy'], ...(state.attributes ?? []).map((a) => [`value ${a}`, a])];
  if (select.length === choices.length) return;
  const chosen = select.value || 'mode';
  select.replaceChildren(...choices.map(([value, name]) => html('option', { value }, name)));
  select.value = chosen;
}

const chosenAttribute = () => byId('colour').value.match(/^value (.*)/s)?.[1];

// Readings reach the base station only by a query, so colouring by one costs radio.
async function sampleAttribute() {
  const attribute = chosenAttribute();
  if (!attribute || (attribute === sampled.attribute && performance.now() < sampled.at + sampleMillis)) return;
  const kept = attribute === sampled.attribute ? sampled.values : new Map();
  const sample = sampled = { attribute, values: kept, at: Infinity, trouble: '' };
  const values = new Map();
  try {
    const sql = `SELECT nodeid, ${api.quoteName(attribute)}${state.motes.site ? ', site' : ''} FROM sensors`;
    for await (const { row } of api.query({ sql })) {
      if (row) values.set(keyOf(row[2], row[0]), parseFloat(row[1]));
    }
  } catch (error) {
    sample.trouble = api.explain(error);
  }
  Object.assign(sample, { values, at: performance.now() });
  draw();
}

// places sets the sites side by side, since each has coordinates of its own.
function places({ site, x, y }) {
  if (!site) return { x: x ?? [], y: y ?? [] };
  const sites = [...Map.groupBy(site.keys(), (i) => site[i]).values()], columns = Math.ceil(Math.sqrt(sites.length));
  const placed = { x: [], y: [] };
  sites.forEach((indexes, n) => {
    const [left, right] = extent(indexes.map((i) => x[i])), [bottom, top] = extent(indexes.map((i) => y[i]));
    const size = 1.15 * Math.max(right - left, top - bottom) || 1;
    for (const i of indexes) [placed.x[i], placed.y[i]] = [n % columns + (x[i] - left) / size, (y[i] - bottom) / size - Math.floor(n / columns)];
  });
  return placed;
}

function draw() {
  const { motes } = state, ids = motes.id ?? [];
  const indexOf = new Map(ids.map((_, i) => [moteKey(i), i]));
  const parent = ids.map((_, i) => (motes.mode[i] === '-' ? -1 : indexOf.get(moteKey(i, motes.parent)) ?? -1));
  const { colour, legend } = byId('colour').value === 'mode' ? colourByMode() : colourByNumber(ids);
  if (ids.length < state.moteCount) legend.push(html('span', { class: 'quiet' }, `(showing ${plural(ids.length, 'mote')})`));
  byId('legend').replaceChildren(...legend);
  byId('no-motes').hidden = ids.length > 0;
  byId('map').ariaLabel = `Map of ${plural(ids.length, 'mote')} and their routes`;
  map.show({ ...places(motes), parent, colour });
}

function colourByMode() {
  const letters = [...state.motes.mode];
  return {
    colour: letters.map((letter) => modes[letter][1]),
    legend: Object.entries(modes).flatMap(([letter, [name, colour]]) => {
      const count = letters.filter((l) => l === letter).length;
      return count || letter !== '-' ? [swatch(`var(${colour})`), `${count.toLocaleString('en')} ${name}`] : [];
    }),
  };
}

// The scale leaves out the farthest values, so that one faulty mote does not wash out the rest.
function colourByNumber(ids) {
  const fact = byId('colour').value;
  const values = chosenAttribute() ? ids.map((_, i) => sampled.values.get(moteKey(i))) : state.motes[fact] ?? [];
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort(), tail = Math.floor(sorted.length / 50);
  const low = sorted[tail], high = sorted.at(-1 - tail);
  const step = (v) => Math.min(Math.max(Math.round((ramp.length - 1) * (v - low) / (high - low || 1)), 0), ramp.length - 1);
  const unit = { bytesSent: 'bytes sent', joules: 'joules' }[fact] ?? `(queried every ${sampleMillis / 1000} s)`;
  return {
    colour: values.map((v) => (Number.isFinite(v) ? ramp[step(v)] : '--route')),
    legend: sorted.length
      ? [shortNumber(low), swatch(`linear-gradient(to right, ${ramp})`, 'ramp'), `${shortNumber(high)} ${unit}`]
      : [sampled.trouble || 'No readings yet.'],
  };
}

function describeMote(i) {
  const { motes } = state, value = i >= 0 && chosenAttribute() && sampled.values.get(moteKey(i));
  const text = i < 0 ? 'The square is the base station.' : [
    `Mote ${moteKey(i)}`,
    motes.mode[i] !== '-' && (motes.parent[i] === motes.id[i] ? 'base station' : `parent ${motes.parent[i]}`),
    modes[motes.mode[i]][0],
    `${plural(motes.bytesSent[i], 'byte')} sent`,
    `${shortNumber(motes.joules[i])} J`,
    Number.isFinite(value) && `${sampled.attribute} ${shortNumber(value)}`,
  ].filter(Boolean).join(' · ');
  if (byId('picked').textContent !== text) byId('picked').textContent = text;
}

function showLoss() {
  const slider = byId('loss');
  byId('loss-control').hidden = !state.simulated;
  slider.disabled = !state.superuser;
  slider.title = state.superuser ? 'Changes the live network for every client.' : 'Only a superuser can change the loss.';
  if (document.activeElement !== slider) {
    slider.value = 100 * state.linkLoss;
    byId('loss-shown').value = `${Math.round(100 * state.linkLoss)}%`;
  }
}

byId('loss').addEventListener('input', ({ target }) => { byId('loss-shown').value = `${target.value}%`; });
byId('loss').addEventListener('change', ({ target }) =>
  api.post('loss', { linkLoss: target.value / 100 }).catch((error) => { byId('loss-shown').value = api.explain(error); }));
byId('colour').addEventListener('change', () => showNetwork(state));
