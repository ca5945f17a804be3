// The lists of running queries and of materialized views.

import * as api from './api.js';
import { byId, empty, html, table } from './dom.js';

function cancelButton(pid) {
  const button = html('button', { id: `cancel-${pid}`, 'aria-label': `Cancel query ${pid}` }, 'Cancel');
  button.addEventListener('click', () => api.post('cancel', { pid }).catch((error) => button.replaceWith(api.explain(error))));
  return button;
}

export function showActivity(state) {
  const focused = document.activeElement.id;
  byId('statements').replaceChildren(state.statements
    ? table([{ name: 'role' }, { name: 'seconds', number: true }, { name: 'query' }, { name: '' }],
      state.statements.map((s) => [s.user, s.seconds, html('code', {}, s.sql), cancelButton(s.pid)]))
    : empty('Nothing is running.'));
  if (focused.startsWith('cancel-')) byId(focused)?.focus();

  byId('views').replaceChildren(state.views
    ? table([{ name: 'name' }, { name: 'state' }, { name: 'last epoch', number: true }, { name: 'query' }],
      state.views.map((v) => [v.name, v.reason ? html('code', {}, `${v.state}: ${v.reason}`) : v.state, v.lastEpoch, html('code', {}, v.sql)]))
    : empty('None yet. CREATE MATERIALIZED VIEW keeps a query running, and stores its rows.'));
}
