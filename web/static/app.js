// Logs in, and keeps every panel up to date with the server's state.

import * as api from './api.js';
import { showActivity } from './activity.js';
import { byId, plural } from './dom.js';
import { showNetwork } from './network.js';
import { offerExamples } from './query.js';

const pollMillis = 1000;

function report(trouble) {
  byId('trouble').hidden = !trouble;
  if (byId('trouble').textContent !== trouble) byId('trouble').textContent = trouble;
}

function askForLogin() {
  document.querySelector('main').hidden = true;
  byId('summary').textContent = '';
  byId('login').hidden = false;
  byId('password').focus();
}

function show(state) {
  byId('login').hidden = true;
  document.querySelector('main').hidden = false;
  const clock = `${state.clock.slice(0, 10)} ${new Date(state.clock).toISOString().slice(11, 19)} UTC`;
  byId('summary').textContent = [plural(state.moteCount, state.simulated ? 'simulated mote' : 'mote'), clock, `role ${state.user}`].join(' · ');
  offerExamples(state);
  showNetwork(state);
  showActivity(state);
}

async function poll() {
  const began = performance.now();
  try {
    if (!document.hidden) show(await api.get('state'));
    report('');
  } catch (error) {
    report(api.explain(error));
    if (error.status === 401) return askForLogin();
    if (!(error instanceof api.Refusal || error instanceof TypeError)) throw error;
  }
  // A large network is asked less often, so that watching it stays a small part of the work.
  setTimeout(poll, Math.max(pollMillis, 8 * (performance.now() - began)));
}

byId('login').addEventListener('submit', (event) => {
  event.preventDefault();
  api.logIn(byId('user').value, byId('password').value);
  byId('password').value = '';
  poll();
});

api.get('access').then((access) => (access.password ? askForLogin() : poll()), poll);
