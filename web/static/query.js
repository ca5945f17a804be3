// The query box: runs a statement, and shows what comes back.

import * as api from './api.js';
import { byId, empty, html, plural, table } from './dom.js';
import { examples } from './examples.js';
import { figures } from './figures.js';
import { Result } from './result.js';

const shownRows = 200;
const shownMessages = 5;

let offered;
let running; // the AbortController of the statement that is under way
let result;
let pending = false;

export function offerExamples(state) {
  const latest = examples(state), first = (list) => list?.values().next().value;
  if (first(latest) === first(offered)) return;
  if (byId('sql').value === (first(offered) ?? '')) byId('sql').value = first(latest);
  offered = latest;
  byId('examples').replaceChildren(html('option', { value: '' }, 'Examples…'), ...[...offered.keys()].map((name) => html('option', {}, name)));
}

function say(kind, text) {
  const messages = byId('messages');
  messages.append(html('p', { class: kind }, text));
  if (messages.children.length > shownMessages) messages.firstChild.remove();
}

function setRunning(controller, status) {
  running = controller;
  if (!controller && document.activeElement === byId('stop')) byId('run').focus();
  byId('stop').disabled = !controller;
  byId('status').textContent = status;
}

async function run() {
  running?.abort();
  const controller = new AbortController(), sql = byId('sql').value, routing = byId('routing').value;
  setRunning(controller, 'Running…');
  result = null;
  byId('messages').replaceChildren();
  byId('plan').replaceChildren(empty('The plan of a single query shows here.'));
  let status = 'The connection ended early.';
  try {
    for await (const event of api.query({ sql, plan: true, settings: routing ? { routing } : {} }, controller.signal)) {
      if (controller.signal.aborted) break;
      take(event);
      if (event.columns || event.row) status = 'The connection ended early.';
      if ('done' in event) status = event.done || 'Nothing to run.';
    }
  } catch (error) {
    status = controller.signal.aborted ? 'Stopped.' : 'Failed.';
    if (!controller.signal.aborted) fail(error, sql);
  }
  if (running === controller) setRunning(null, controller.signal.aborted ? 'Stopped.' : status);
  redraw();
}

function take(event) {
  if (event.plan) byId('plan').replaceChildren(...event.plan.split('\n').map(planLine));
  if (event.columns) result = new Result(event.columns, byId('sql').value);
  if (event.row) result.add(event.row);
  if (event.epoch) result?.endEpoch();
  if ('done' in event) result?.endEpoch();
  // This page streams, so the advice for clients that hold rows back is not for it.
  if (event.notice && !/COPY/.test(event.notice.hint)) {
    say('notice', [`${event.notice.warning ? 'Warning' : 'Notice'}: ${event.notice.message}`, event.notice.detail, event.notice.hint].filter(Boolean).join('\n'));
  }
  redraw();
}

// A long line of the plan wraps under itself.
function planLine(text) {
  const line = html('pre', {}, text.trimStart());
  line.style.marginLeft = `${(text.length - text.trimStart().length) * 0.6}ch`;
  return line;
}

function fail(error, sql) {
  say('error', api.explain(error));
  if (error.position && byId('sql').value === sql) {
    const start = new TextDecoder().decode(new TextEncoder().encode(sql).slice(0, error.position - 1)).length;
    byId('sql').focus();
    byId('sql').setSelectionRange(start, start + (sql.slice(start).match(/^\w+/)?.[0].length ?? 1));
  }
}

function redraw() {
  if (pending) return;
  pending = true;
  requestAnimationFrame(() => {
    pending = false;
    const drawn = result ? figures(result, Math.max(byId('charts').clientWidth, 240)) : [];
    const waiting = running && !result?.count;
    byId('charts').replaceChildren(...(drawn.length ? drawn : [empty(waiting ? 'Waiting for rows…' : 'Nothing to chart. Select numbers with SAMPLE PERIOD, a histogram, or frequent values.')]));
    byId('rows').replaceChildren(result?.count ? rowsTable() : empty(waiting ? 'Waiting for rows…' : 'No rows.'));
  });
}

function rowsTable() {
  const continuous = result.epochs.length > 1;
  const rows = (continuous ? result.epochs.slice(-shownRows).reverse().flat() : result.epochs[0] ?? result.arriving).slice(0, shownRows);
  const part = rows.length < result.count ? `${rows.length} of ` : '';
  return table(result.columns, rows, `${part}${plural(result.count, 'row')}${continuous ? ', newest first' : ''}`);
}

byId('query-form').addEventListener('submit', (event) => {
  event.preventDefault();
  run();
});
byId('query-form').addEventListener('keydown', (event) => {
  if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) byId('query-form').requestSubmit();
  if (event.key === 'Escape') running?.abort();
});
byId('stop').addEventListener('click', () => running?.abort());
byId('examples').addEventListener('change', ({ target }) => { byId('sql').value = offered.get(target.value) ?? byId('sql').value; });
addEventListener('resize', () => result && redraw());
