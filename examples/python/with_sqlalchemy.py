"""Reflects Rootward's tables with SQLAlchemy, and reads them with pandas. Run it from examples/."""
import os

import pandas
import sqlalchemy as sa

engine = sa.create_engine(os.environ.get("DATABASE_URL", "postgresql://rootward@127.0.0.1:5433/rootward"))

# Reflection.
metadata = sa.MetaData()
metadata.reflect(engine)
sensors = metadata.tables["sensors"]
print("tables:", sorted(metadata.tables))
print("sensors:", sensors.comment)
print("columns:", ", ".join(f"{c.name} {c.type.compile(engine.dialect)}" for c in sensors.c))

with engine.connect() as conn:
    # Parameters, and a whole table.
    query = sa.select(sensors.c.nodeid, sa.func.median(sensors.c.temperature).label("median")).where(sensors.c.nodeid.in_([1, 2, 3]))
    print(pandas.read_sql(query.group_by(sensors.c.nodeid).order_by(sensors.c.nodeid), conn).to_csv(index=False), end="")
    print("motes:", dict(pandas.read_sql("motes", conn).dtypes.astype(str)[["nodeid", "x", "joined", "last_heard"]]))

    # Types.
    frame = pandas.read_sql(sa.text(open("types.sql", encoding="utf-8").read()), conn)
    print("types:", ", ".join(f"{name} {dtype}" for name, dtype in frame.dtypes.items() if dtype != object), "and", len(frame.columns), "in all")

# An error leaves the engine usable.
try:
    with engine.connect() as conn:
        conn.execute(sa.text("SELECT temprature FROM sensors"))
except sa.exc.ProgrammingError as e:
    print("error:", e.orig.pgcode, e.orig.diag.message_hint)

# A frame for each epoch. Closing the connection stops the query.
with engine.connect().execution_options(stream_results=True, max_row_buffer=1) as conn:
    query = sa.text("SELECT epoch, median(temperature) FROM sensors SAMPLE PERIOD :period")
    for frame in pandas.read_sql(query, conn, params={"period": "200ms"}, chunksize=1):
        print("epoch", frame.epoch[0], frame["median"][0])
        if frame.epoch[0] == 3:
            break
print("stopped")
