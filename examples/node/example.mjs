// Queries Rootward through node-postgres. Run it from examples/, after `npm ci` in node/.
import { readFileSync } from "node:fs";
import pg from "pg";
import Cursor from "pg-cursor";

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL ?? "postgres://rootward@127.0.0.1:5433/rootward" });
const client = await pool.connect();

// Parameters.
const { rows: [row] } = await client.query(
  "SELECT count(*), quantile(temperature, $1::float8[]) FROM sensors WHERE nodeid = ANY($2)", [[0.25, 0.75], [1, 2, 3]]);
console.log("motes:", row.count, "quartiles:", row.quantile);

// Types.
const types = await client.query(readFileSync("types.sql", "utf8"));
for (const [name, value] of Object.entries(types.rows[0])) {
  console.log(`${name}: ${JSON.stringify(value)}`);
}

// An error leaves the connection usable.
await client.query("SELECT temprature FROM sensors").catch((e) => console.log("error:", e.code, e.hint));

// A cursor streams. Closing it stops the query.
const cursor = client.query(new Cursor("SELECT epoch, median(temperature) FROM sensors SAMPLE PERIOD $1", ["200ms"]));
for (let i = 0; i < 3; i++) {
  const [{ epoch, median }] = await cursor.read(1);
  console.log("epoch", epoch, median);
}
await cursor.close();

// So does a query with a row handler, until another connection cancels it.
const query = client.query(new pg.Query("SELECT count(*) FROM sensors SAMPLE PERIOD 1 hour"));
query.on("row", () => pool.query("SELECT pg_cancel_backend($1)", [client.processID]));
console.log("stopped:", await new Promise((resolve) => query.on("error", (e) => resolve(e.code))));

await client.query("SELECT 1");
client.release();
await pool.end();
