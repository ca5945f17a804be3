// Draws line and bar charts as SVG.

import { extent, html, shortNumber, svg, swatch } from './dom.js';

const inset = { left: 52, right: 10, top: 8, bottom: 20 };
const characterWidth = 7;

// ticks returns round values that enclose a range.
function ticks([low, high], count) {
  if (high - low <= 1e-9 * Math.abs(high)) [low, high] = [low - (Math.abs(low) / 100 || 1), high + (Math.abs(high) / 100 || 1)];
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((m) => m * power >= rough * 0.999);
  const first = Math.floor(low / step + 1e-9), last = Math.ceil(high / step - 1e-9);
  return Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step);
}

// labels writes ticks as shortly as keeps them apart.
function labels(marks) {
  const short = marks.map(shortNumber);
  return new Set(short).size === marks.length ? short : marks.map((v) => String(Number(v.toPrecision(12))));
}

const scale = (from, to, start, end) => (v) => start + (end - start) * (v - from) / (to - from || 1);

// frame returns a canvas with a vertical axis for the values, and that axis's scale.
function frame(values, width, height, label) {
  const marks = ticks(extent(values) ?? [0, 1], height < 100 ? 2 : 4), texts = labels(marks);
  const y = scale(marks[0], marks.at(-1), height - inset.bottom, inset.top);
  const canvas = svg('svg', { viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': label }, ...marks.flatMap((v, i) => [
    svg('line', { class: 'grid', x1: inset.left, x2: width - inset.right, y1: y(v), y2: y(v) }),
    svg('text', { x: inset.left - 6, y: y(v) + 4, 'text-anchor': 'end' }, texts[i]),
  ]));
  return { canvas, y };
}

// runs splits indexes at the epochs that have no value.
function runs(indexes, known) {
  const found = [[]];
  for (const i of indexes) {
    if (known(i)) found.at(-1).push(i);
    else found.push([]);
  }
  return found.filter((run) => run.length);
}

export function lineChart({ id, x, lines, band, include = [], width, height, small }) {
  const names = lines.map((line) => line.name).join(', ');
  const { canvas, y } = frame([...include, ...lines.flatMap((line) => line.values), ...(band || []).flat()], width, height, `${names} by epoch`);
  const first = x[0], last = Math.max(x.at(-1), first + 10), across = scale(first, last, inset.left, width - inset.right);
  const points = (run, values) => run.map((i) => `${across(x[i]).toFixed(1)},${y(values[i]).toFixed(1)}`).join(' ');

  for (const run of band ? runs(x.keys(), (i) => Number.isFinite(band[0][i] + band[1][i])) : []) {
    canvas.append(svg('polygon', { class: 'band', points: `${points(run, band[0])} ${points(run.toReversed(), band[1])}` }));
  }
  for (const { values, colour, dashed } of lines) {
    for (const run of runs(x.keys(), (i) => Number.isFinite(values[i]))) {
      // The first point is given twice, so that a single epoch shows as a dot.
      const line = svg('polyline', { class: dashed ? 'line truth' : 'line', points: points([run[0], ...run], values) });
      line.style.stroke = colour;
      canvas.append(line);
    }
  }
  canvas.append(
    svg('text', { x: inset.left, y: height - 4 }, `epoch ${first}`),
    svg('text', { x: width - inset.right, y: height - 4, 'text-anchor': 'end' }, String(last)));

  const now = (values) => (Number.isNaN(values.at(-1)) ? 'none' : shortNumber(values.at(-1)));
  const legend = lines.flatMap((line) => [small ? '' : swatch(line.colour), line.name, html('b', {}, now(line.values))]);
  if (band) legend.push(swatch('color-mix(in srgb, var(--accent) 25%, transparent)'), 'bounds', html('b', {}, `${now(band[0])} to ${now(band[1])}`));
  return html('figure', { id: `chart-${id}`, class: small ? 'small' : '' }, html('figcaption', {}, ...legend), canvas);
}

export function barChart({ id, title, labels, counts, width }) {
  const height = 200, { canvas, y } = frame([0, 1, ...counts], width, height, title);
  const slot = Math.min((width - inset.left - inset.right) / counts.length, 110);
  const room = Math.max(Math.floor(slot / characterWidth), 6), shorten = (text) => (text.length > room ? `${text.slice(0, room - 1)}…` : text);
  const every = Math.ceil(characterWidth * (1 + Math.min(extent(labels.map((l) => l.length))?.[1] ?? 0, room - 1)) / slot);
  counts.forEach((count, i) => {
    const left = inset.left + i * slot;
    canvas.append(svg('rect', { class: 'column', x: left + 0.08 * slot, width: 0.84 * slot, y: y(count), height: y(0) - y(count) },
      svg('title', {}, `${labels[i]}: ${count}`)));
    if (i % every === 0) canvas.append(svg('text', { x: left + slot / 2, y: height - 4, 'text-anchor': 'middle' }, shorten(labels[i] ?? '')));
  });
  return html('figure', { id: `chart-${id}` }, html('figcaption', {}, counts.length ? title : `${title}: none in this epoch`), canvas);
}
