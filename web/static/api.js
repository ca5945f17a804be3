// Talks to the server. The password lives only in this module, until the page is closed.

let authorization;

export function logIn(user, password) {
  authorization = `Basic ${btoa(String.fromCodePoint(...new TextEncoder().encode(`${user}:${password}`)))}`;
}

// Refusal is an error that the server explained.
export class Refusal extends Error {
  constructor(fields) {
    super(fields.message);
    Object.assign(this, fields);
  }
}

async function request(route, body, signal) {
  const response = await fetch(`api/${route}`, {
    method: body ? 'POST' : 'GET',
    headers: authorization ? { Authorization: authorization } : {},
    body: body && JSON.stringify(body),
    signal,
  });
  if (!response.ok) throw new Refusal({ ...(await response.json()).error, status: response.status });
  return response;
}

export const get = async (route) => (await request(route)).json();

export const post = (route, body) => request(route, body);

// query yields a statement's events as they arrive. Aborting the signal ends it on the server too.
export async function* query(body, signal) {
  const reader = (await request('query', body, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split('\n');
    rest = lines.pop();
    for (const line of lines) {
      const event = JSON.parse(line);
      if (event.error) throw new Refusal(event.error);
      yield event;
    }
    await new Promise((resume) => setTimeout(resume)); // a flood of rows must not freeze the page
  }
}

export function explain(error) {
  if (!(error instanceof Refusal)) return 'The server cannot be reached.';
  return [`${error.message} (SQLSTATE ${error.code})`, error.detail, error.hint].filter(Boolean).join('\n');
}

export const quoteName = (name) => (/^[a-z_][a-z0-9_]*$/.test(name) && !reserved.has(name) ? name : `"${name.replaceAll('"', '""')}"`);

// The reserved words that are likely names for a sensor's attribute.
const reserved = new Set(['all', 'analyze', 'array', 'case', 'check', 'column', 'default', 'desc', 'end', 'from', 'full', 'group', 'in',
  'left', 'limit', 'offset', 'on', 'order', 'primary', 'right', 'table', 'to', 'user', 'window']);
