-- Each statement gives the same rows, in any order, with the rules and without.
SELECT * FROM sensors

SELECT count(*), count(light), sum(light), min(temperature), median(temperature) FROM sensors WHERE nodeid <> 3

SELECT floor, max(temperature * 2) FILTER (WHERE light > 0) FROM readings GROUP BY floor HAVING floor > 1 AND count(*) > 1

SELECT epoch, time, count(*) FROM sensors GROUP BY epoch, time SAMPLE PERIOD 1 min FOR 2

SELECT epoch, max(light) FROM sensors WHERE temperature > 25.6 GROUP BY epoch SAMPLE PERIOD 1 min FOR 3

SELECT epoch % 2, floor, sum(light + epoch) FROM sensors WHERE epoch > 1 GROUP BY 1, 2 SAMPLE PERIOD 1 min FOR 3

SELECT epoch, time, nodeid FROM sensors WHERE time > '2024-05-01 12:03' SAMPLE PERIOD 1 min FOR 2

SELECT 1 FROM sensors

SELECT 1 FROM (SELECT count(*) FROM sensors) counted

SELECT temperature + light > 200 FROM sensors

SELECT hot, count(*) FROM (SELECT f > 70 AS hot FROM (SELECT temperature * 1.8 + 32 AS f FROM sensors) c) h WHERE hot IS NOT NULL GROUP BY hot

SELECT time, count(*) FROM readings WHERE time > now() - interval '2 min' AND time <= now() AND '2024-05-01 12:01' < time GROUP BY time

SELECT count(*) FROM readings WHERE time BETWEEN '2024-05-01 12:01' AND '2024-05-01 12:02'

SELECT count(*) FROM readings WHERE time = '2024-05-01 12:01' OR nodeid = 1

SELECT count(*) FROM readings WHERE time > NULL

SELECT date_trunc('hour', time), sum(light) FROM readings GROUP BY 1

SELECT DISTINCT floor, light > 100 FROM readings

SELECT DISTINCT epoch FROM sensors SAMPLE PERIOD 1 min FOR 2

SELECT DISTINCT ON (floor) floor, nodeid FROM sensors ORDER BY floor, temperature DESC

SELECT nodeid, time FROM readings ORDER BY light DESC, epoch, temperature, nodeid LIMIT 3 OFFSET 1

SELECT nodeid FROM sensors ORDER BY -temperature LIMIT 2

SELECT count(*) FROM (SELECT * FROM readings LIMIT 5) few

SELECT nodeid FROM sensors WHERE temperature > (SELECT avg(temperature) FROM sensors)

SELECT count(*) FROM sensors WHERE temperature > (SELECT avg(temperature) FROM sensors) SAMPLE PERIOD 1 min FOR 2

SELECT sum(light) FROM readings WHERE time = (SELECT max(time) FROM readings WHERE time < (SELECT max(time) FROM readings))

SELECT count(*) FROM sensors WHERE nodeid IN (VALUES (1), (4)) SAMPLE PERIOD 1 min FOR 2

SELECT count(*) FROM sensors WHERE light NOT IN (SELECT light FROM readings WHERE nodeid = 6)

SELECT count(*) FROM sensors WHERE nodeid IN (SELECT generate_series(3, 2000))

SELECT count(*) FROM sensors WHERE nodeid < 0 AND light = (SELECT light FROM sensors)

SELECT floor, count(*) FROM sensors WHERE floor IN (SELECT floor FROM sensors WHERE light = 0) GROUP BY floor SAMPLE PERIOD 1 min FOR 3

SELECT nodeid FROM sensors s WHERE temperature > (SELECT avg(temperature) FROM sensors WHERE floor = s.floor)

SELECT f, l.* FROM generate_series(0, 3) f, LATERAL (SELECT count(*), max(light) FROM readings WHERE floor = f) l

SELECT f, l.* FROM generate_series(0, 3) f, LATERAL (SELECT light, count(*) FROM readings WHERE floor = f GROUP BY light) l

SELECT nodeid, (SELECT count(*) FROM sensors WHERE temperature > s.temperature) FROM sensors s SAMPLE PERIOD 1 min FOR 2

SELECT nodeid, EXISTS (SELECT FROM sensors WHERE nodeid = s.nodeid + 1 AND light > 100) FROM sensors s SAMPLE PERIOD 1 min FOR 2

SELECT s.nodeid, s.temperature - g.mean FROM sensors s JOIN (SELECT floor, avg(temperature) AS mean FROM sensors GROUP BY floor) g USING (floor)

WITH warm AS (SELECT floor, temperature + 1 AS t FROM sensors WHERE temperature > 21) SELECT min(t) FROM warm UNION ALL SELECT max(t) FROM warm WHERE floor = 2

WITH g AS (SELECT floor, sum(light) FROM sensors GROUP BY floor) SELECT * FROM g JOIN g AS h ON g.floor = h.floor + 1 SAMPLE PERIOD 1 min FOR 2

WITH g AS (SELECT max(light + nodeid) FROM sensors) SELECT * FROM g, (SELECT * FROM g SAMPLE PERIOD 1 min FOR 3) sampled

SELECT floor, rank() OVER (ORDER BY max(temperature) DESC) FROM sensors GROUP BY floor

SELECT * FROM generate_series(1, 4) e LEFT JOIN (SELECT epoch, min(temperature) FROM sensors SAMPLE PERIOD 1 min FOR 3) s ON epoch = e

SELECT * FROM (SELECT time, nodeid FROM sensors SAMPLE PERIOD 1 min FOR 2) s WHERE time > now() AND nodeid < 3

SELECT histogram(temperature, (SELECT min(temperature) FROM sensors), (SELECT max(temperature) FROM sensors), 3),
count(*) FILTER (WHERE light > (SELECT avg(light) FROM sensors)) FROM sensors

SELECT light > (SELECT avg(light) FROM sensors), count(*) FROM sensors GROUP BY 1

SELECT EXISTS (SELECT FROM readings WHERE light > 200), EXISTS (SELECT FROM readings WHERE light > 300)

SELECT floor FROM readings WHERE light > 200 INTERSECT SELECT light / 100 FROM sensors

SELECT g, g IN (SELECT light / 100 FROM readings WHERE floor = 3) FROM generate_series(2, 5) g

SELECT f, (SELECT count(*) FROM sensors WHERE floor = f AND light > (SELECT min(light) FROM sensors)) FROM generate_series(0, 3) f
