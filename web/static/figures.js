// Chooses the charts for a result, by the names and types of its columns.

import { barChart, lineChart } from './charts.js';
import { shortNumber } from './dom.js';
import { items } from './result.js';

const colours = ['var(--accent)', 'var(--second)', '#8a63d2', '#3f9b57', '#cf4f8b', '#b39212', '#5a7fe0', '#8b7d6b'];
const meters = { coverage: 'coverage', radio_bytes: 'radio bytes', payload_bytes: 'payload bytes', max_payload_bytes: 'largest payload' };
const notAnswers = new Set(['epoch', 'time', 'lower_bound', 'upper_bound', 'truth', ...Object.keys(meters)]);

export function figures(result, width) {
  if (!result.epochs.length) return [];
  const continuous = result.epochs.length > 1 || /SAMPLE\s+PERIOD|EPOCH\s+DURATION|LIFETIME/i.test(result.sql);
  return [histogram(result, width), frequent(result, width), ...(continuous ? overTime(result, width) : [])].filter(Boolean);
}

function overTime(result, width) {
  const epochColumn = result.indexOf('epoch');
  const x = result.epochs.map((rows, i) => (epochColumn < 0 ? result.firstEpoch + i : Number(rows[0][epochColumn])));
  const series = (name) => (result.indexOf(name) < 0 ? null : result.epochs.map((rows) => parseFloat(rows[0][result.indexOf(name)])));

  const grouped = result.epochs.some((rows) => rows.length > 1);
  const lines = (grouped ? groupLines(result) : columnLines(result)).slice(0, colours.length).map((line, i) => ({ ...line, colour: colours[i] }));
  const band = !grouped && series('lower_bound') && series('upper_bound') && [series('lower_bound'), series('upper_bound')];
  const charts = [];
  if (lines.length) {
    if (!grouped && series('truth')) lines.push({ name: 'truth', values: series('truth'), colour: 'var(--ink)', dashed: true });
    charts.push(lineChart({ id: 'answer', x, lines, band, width, height: 200 }));
  }
  for (const [column, name] of Object.entries(meters)) {
    if (!series(column)) continue;
    const line = { name, values: series(column), colour: 'var(--quiet)' };
    charts.push(lineChart({ id: column, x, lines: [line], include: column === 'coverage' ? [0, 1] : [0], width: (width - 16) / 2, height: 84, small: true }));
  }
  return charts;
}

const answerColumns = (result) => [...result.columns.keys()].filter((i) => !notAnswers.has(result.columns[i].name));

function columnLines(result) {
  return answerColumns(result).filter((i) => result.columns[i].number)
    .map((i) => ({ name: result.columns[i].name, values: result.epochs.map((rows) => parseFloat(rows[0][i])) }));
}

// With several rows in an epoch, the first column names the line, and the next number is its value.
function groupLines(result) {
  const [key, ...others] = answerColumns(result), value = others.find((i) => result.columns[i].number);
  if (value === undefined) return [];
  return [...new Set(result.epochs.flatMap((rows) => rows.map((row) => row[key])))].slice(0, colours.length).map((group) => ({
    name: `${result.columns[key].name} ${group}`,
    values: result.epochs.map((rows) => parseFloat(rows.find((row) => row[key] === group)?.[value])),
  }));
}

const latest = (result, name) => (result.indexOf(name) < 0 ? null : items(result.epochs.at(-1)[0][result.indexOf(name)]));

function histogram(result, width) {
  const counts = latest(result, 'histogram')?.map(Number);
  if (!counts) return null;
  // The result has only counts. Edges that were written as plain numbers make better labels.
  const [, low, high] = result.sql.match(/histogram\s*\([^;]*?,\s*(-?[\d.]+)\s*,\s*(-?[\d.]+)\s*,\s*\d+\s*[,)]/i)?.map(Number) ?? [];
  const labels = counts.map((_, i) => (low === undefined ? `#${i + 1}` : shortNumber(low + i * (high - low) / counts.length)));
  return barChart({ id: 'histogram', title: low === undefined ? 'readings in each bucket' : 'readings from each value up to the next', labels, counts, width });
}

function frequent(result, width) {
  const labels = latest(result, 'frequent'), counts = latest(result, 'frequent_counts')?.map(Number);
  return labels && counts && barChart({ id: 'frequent', title: 'readings of each frequent value', labels, counts, width });
}
