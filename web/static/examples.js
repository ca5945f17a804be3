// Example queries, written for the attributes that this network has.

import { quoteName } from './api.js';

export function examples({ attributes, simulated }) {
  const names = attributes ?? [];
  const usual = names.find((name) => /^temp/.test(name)) ?? names.at(-1) ?? 'depth';
  const a = quoteName(usual), b = quoteName(names.includes('light') ? 'light' : usual);
  const withBounds = (call) =>
    `SELECT epoch, ${call},\n  lower_bound(${call}), upper_bound(${call}),\n  ${simulated ? `truth(${call}), ` : ''}coverage(), radio_bytes()\nFROM sensors SAMPLE PERIOD 1s`;
  const range = usual === 'temperature' ? '15, 30, 15' : '0, 1000, 20';
  return new Map([
    ['Median, with its bounds', withBounds(`median(${a})`)],
    ['Sum: raise the loss, and watch the delta', withBounds(`sum(${b})`)],
    ['Three quantiles', `SELECT epoch, quantile(${a}, 0.1) AS low,\n  median(${a}), quantile(${a}, 0.9) AS high,\n  radio_bytes()\nFROM sensors SAMPLE PERIOD 1s`],
    ['Histogram', `SELECT epoch, histogram(${a}, ${range}),\n  coverage(), radio_bytes()\nFROM sensors SAMPLE PERIOD 1s`],
    ['Frequent values', `SELECT epoch, frequent(round(${a}), 0.05),\n  frequent_counts(round(${a}), 0.05)\nFROM sensors SAMPLE PERIOD 1s`],
    ['A line for each group', `SELECT epoch, ${names.includes('floor') ? 'floor' : 'least(depth, 6) AS hops'}, median(${a})\nFROM sensors GROUP BY 2 ORDER BY 2\nSAMPLE PERIOD 1s`],
    ['Sliding window', `SELECT epoch, median(${a}), count(*), radio_bytes()\nFROM readings WHERE time > now() - interval '10 min'\nSAMPLE PERIOD 2s`],
    ['The busiest motes', 'SELECT nodeid, depth, bytes_sent, energy\nFROM motes ORDER BY bytes_sent DESC LIMIT 10'],
  ]);
}
