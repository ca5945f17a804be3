-- Run this in PostgreSQL, with: psql -v rootward_port=5433 -f import.sql
CREATE EXTENSION postgres_fdw;
CREATE SERVER rootward FOREIGN DATA WRAPPER postgres_fdw
    OPTIONS (host '127.0.0.1', port :'rootward_port', dbname 'rootward', updatable 'false');
CREATE USER MAPPING FOR CURRENT_USER SERVER rootward OPTIONS (user 'rootward');
CREATE SCHEMA network;
IMPORT FOREIGN SCHEMA public FROM SERVER rootward INTO network;

CREATE TABLE assets (nodeid integer PRIMARY KEY, asset text);
INSERT INTO assets VALUES (1, 'freezer'), (2, 'server rack');

SELECT asset, room, temperature FROM assets JOIN network.sensors USING (nodeid) ORDER BY asset;

-- PostgreSQL hands this aggregate over, so it runs on the motes.
SELECT floor, count(*), max(temperature) FROM network.sensors GROUP BY floor ORDER BY floor;
