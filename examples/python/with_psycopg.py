"""Queries Rootward through psycopg 3. Run it from examples/."""
import os
from datetime import timedelta

import psycopg

with psycopg.connect(os.environ.get("DATABASE_URL", "postgresql://rootward@127.0.0.1:5433/rootward"), autocommit=True) as conn:
    # Parameters.
    row = conn.execute("SELECT count(*), quantile(temperature, %s) FROM sensors WHERE nodeid = ANY(%s)", ([0.25, 0.75], [1, 2, 3])).fetchone()
    print("motes: %s quartiles: %s" % row)

    # Types, which are the same in text and in binary.
    every_type = open("types.sql", encoding="utf-8").read()
    cur = conn.execute(every_type)
    row = cur.fetchone()
    for column, value in zip(cur.description, row):
        print(f"{column.name}: {value!r}")
    print("the same in binary:", row == conn.execute(every_type, binary=True).fetchone())

    # An error leaves the connection usable.
    try:
        conn.execute("SELECT temprature FROM sensors")
    except psycopg.errors.UndefinedColumn as e:
        print("error:", e.sqlstate, e.diag.message_hint)

    # stream() yields rows as each epoch ends, until the query is canceled.
    try:
        for epoch, median in conn.cursor().stream("SELECT epoch, median(temperature) FROM sensors SAMPLE PERIOD %s", (timedelta(seconds=0.2),)):
            print("epoch", epoch, median)
            if epoch == 3:
                conn.cancel()
    except psycopg.errors.QueryCanceled as e:
        print("stopped:", e.sqlstate)
    conn.execute("SELECT 1")
