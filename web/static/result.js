// Keeps the recent rows of a query, by epoch.

const keptEpochs = 300;
const keptRowsPerEpoch = 200;
const numberTypes = new Set(['smallint', 'integer', 'bigint', 'real', 'double precision', 'numeric']);

export class Result {
  epochs = [];
  arriving = [];
  count = 0;
  // The number of epochs[0], counting only epochs that had rows.
  firstEpoch = 1;

  constructor(columns, sql) {
    this.columns = columns.map((c) => ({ ...c, number: numberTypes.has(c.type) }));
    this.sql = sql;
  }

  add(row) {
    this.count++;
    if (this.arriving.length < keptRowsPerEpoch) this.arriving.push(row);
  }

  endEpoch() {
    if (!this.arriving.length) return;
    this.epochs.push(this.arriving);
    this.arriving = [];
    if (this.epochs.length > keptEpochs) {
      this.epochs.shift();
      this.firstEpoch++;
    }
  }

  // indexOf returns the place of the column with a name, or -1.
  indexOf(name) {
    return this.columns.findIndex((c) => c.name === name);
  }
}

// items reads the text of a PostgreSQL array.
export const items = (text) =>
  [...(text ?? '').slice(1, -1).matchAll(/"((?:[^"\\]|\\.)*)"|[^,]+/gs)].map(([plain, quoted]) => quoted?.replace(/\\(.)/gs, '$1') ?? plain);
