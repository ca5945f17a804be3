"""Queries Rootward through psycopg2. Run it from examples/."""
import os

import psycopg2

conn = psycopg2.connect(os.environ.get("DATABASE_URL", "postgresql://rootward@127.0.0.1:5433/rootward"))
cur = conn.cursor()

# Parameters.
cur.execute("SELECT count(*), quantile(temperature, %s) FROM sensors WHERE nodeid = ANY(%s)", ([0.25, 0.75], [1, 2, 3]))
print("motes: %s quartiles: %s" % cur.fetchone())

# Types.
cur.execute(open("types.sql", encoding="utf-8").read())
for column, value in zip(cur.description, cur.fetchone()):
    print(f"{column.name}: {bytes(value) if isinstance(value, memoryview) else value!r}")

# An error aborts the transaction, until a rollback.
try:
    cur.execute("SELECT temprature FROM sensors")
except psycopg2.errors.UndefinedColumn as e:
    print("error:", e.pgcode, e.diag.message_hint)
    conn.rollback()

# A named cursor streams. Closing it stops the query.
with conn.cursor("live") as live:
    live.itersize = 1
    live.execute("SELECT epoch, median(temperature) FROM sensors SAMPLE PERIOD %s", ("200ms",))
    for epoch, median in live:
        print("epoch", epoch, median)
        if epoch == 3:
            break


# So does COPY, until the query is canceled.
class FirstLine:
    def write(self, line):
        conn.cancel()


try:
    cur.copy_expert("COPY (SELECT count(*) FROM sensors SAMPLE PERIOD 1 hour) TO STDOUT", FirstLine())
except psycopg2.errors.QueryCanceled as e:
    print("stopped:", e.pgcode)
    conn.rollback()
conn.close()
