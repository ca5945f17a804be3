"""Queries Rootward through a pool of asyncpg. Run it from examples/."""
import asyncio
import os
from datetime import timedelta

import asyncpg


async def main():
    url = os.environ.get("DATABASE_URL", "postgresql://rootward@127.0.0.1:5433/rootward")
    async with asyncpg.create_pool(url, min_size=2, max_size=2) as pool:
        # Parameters.
        row = await pool.fetchrow("SELECT count(*), quantile(temperature, $1::float8[]) FROM sensors WHERE nodeid = ANY($2)", [0.25, 0.75], [1, 2, 3])
        print("motes: %s quartiles: %s" % tuple(row))

        # Types.
        for name, value in (await pool.fetchrow(open("types.sql", encoding="utf-8").read())).items():
            print(f"{name}: {value!r}")

        # An error leaves the connection usable.
        try:
            await pool.fetch("SELECT temprature FROM sensors")
        except asyncpg.UndefinedColumnError as e:
            print("error:", e.sqlstate, e.hint)

        # A cursor streams. The end of its transaction stops the query.
        async with pool.acquire() as conn, conn.transaction():
            query = "SELECT epoch, median(temperature) FROM sensors SAMPLE PERIOD $1"
            async for epoch, median in conn.cursor(query, timedelta(seconds=0.2), prefetch=1):
                print("epoch", epoch, median)
                if epoch == 3:
                    break

        # A timeout cancels a query that is waiting.
        try:
            await pool.fetch("SELECT count(*) FROM sensors SAMPLE PERIOD 1 hour", timeout=1)
        except asyncio.TimeoutError:
            print("stopped: timeout")


asyncio.run(main())
