-- One value of each type that a query can return, and some arrays.
SELECT true AS bool, 1::int2 AS int2, 2 AS int4, 3000000000 AS int8, 26::oid AS oid,
       1.5::float4 AS float4, -0.1::float8 AS float8, 12345.678 AS numeric,
       'ünï ✓'::text AS text, 'v'::varchar AS varchar, 'c'::char(3) AS bpchar, 'n'::name AS name, '\x00ff'::bytea AS bytea,
       date '2004-02-28' AS date, time '01:02:03.5' AS time,
       timestamp '2004-02-28 01:02:03.5' AS timestamp, timestamptz '2004-02-28 01:02:03.5+01' AS timestamptz,
       interval '1 day 2 hours' AS interval, 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid AS uuid,
       '{"a": [1, null]}'::json AS json, '{"b": 2}'::jsonb AS jsonb,
       ARRAY[1, 2]::int8[] AS int8s, ARRAY[0.5, NULL]::float8[] AS float8s, ARRAY['a b', '"']::text[] AS texts,
       NULL::float8 AS nothing
