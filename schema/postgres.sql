-- SPDX-License-Identifier: GPL-2.0-or-later
-- The tables of emergency_ims, from psapmap sql --schema.
\set ON_ERROR_STOP on
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
BEGIN;

CREATE TABLE IF NOT EXISTS version (
    id BIGSERIAL PRIMARY KEY,
    table_name VARCHAR(32) NOT NULL UNIQUE,
    table_version INTEGER DEFAULT 0 NOT NULL
);

CREATE TABLE emergency_psaps (
    row_id BIGSERIAL PRIMARY KEY,
    "id" TEXT,
    "uri" TEXT,
    "name" TEXT,
    "via" TEXT,
    "fallback" TEXT,
    "delivery" TEXT,
    "weight" TEXT,
    "hours" TEXT,
    "timezone" TEXT,
    "service" TEXT,
    "effective" TEXT,
    "expire" TEXT,
    "keys" TEXT
);
INSERT INTO version (table_name, table_version) VALUES ('emergency_psaps', 1);

CREATE TABLE emergency_numbers (
    row_id BIGSERIAL PRIMARY KEY,
    "number" TEXT,
    "service" TEXT,
    "mcc" TEXT,
    "action" TEXT,
    "effective" TEXT,
    "expire" TEXT
);
INSERT INTO version (table_name, table_version) VALUES ('emergency_numbers', 1);

CREATE TABLE emergency_civic (
    row_id BIGSERIAL PRIMARY KEY,
    "country" TEXT,
    "a1" TEXT,
    "a2" TEXT,
    "a3" TEXT,
    "a4" TEXT,
    "pc" TEXT,
    "service" TEXT,
    "psap" TEXT,
    "effective" TEXT,
    "expire" TEXT,
    "a5" TEXT,
    "prm" TEXT,
    "prd" TEXT,
    "stp" TEXT,
    "rd" TEXT,
    "sts" TEXT,
    "pod" TEXT,
    "pom" TEXT,
    "hno" TEXT,
    "hns" TEXT,
    "lmk" TEXT,
    "bld" TEXT,
    "hno_from" TEXT,
    "hno_to" TEXT,
    "parity" TEXT,
    "pc_from" TEXT,
    "pc_to" TEXT
);
INSERT INTO version (table_name, table_version) VALUES ('emergency_civic', 1);

CREATE TABLE emergency_access (
    row_id BIGSERIAL PRIMARY KEY,
    "kind" TEXT,
    "id" TEXT,
    "psap" TEXT,
    "lat" TEXT,
    "lon" TEXT,
    "service" TEXT,
    "effective" TEXT,
    "expire" TEXT
);
INSERT INTO version (table_name, table_version) VALUES ('emergency_access', 1);

CREATE TABLE emergency_cells (
    row_id BIGSERIAL PRIMARY KEY,
    "mcc" TEXT,
    "net" TEXT,
    "radio" TEXT,
    "area" TEXT,
    "cell" TEXT,
    "lon" TEXT,
    "lat" TEXT,
    "psap" TEXT,
    "service" TEXT,
    "effective" TEXT,
    "expire" TEXT,
    "enodeb" TEXT,
    "gnodeb" TEXT,
    "gnodeb_bits" TEXT,
    "sector" TEXT
);
INSERT INTO version (table_name, table_version) VALUES ('emergency_cells', 1);

CREATE TABLE emergency_callers (
    row_id BIGSERIAL PRIMARY KEY,
    "caller" TEXT,
    "psap" TEXT,
    "lat" TEXT,
    "lon" TEXT,
    "radius" TEXT,
    "service" TEXT,
    "effective" TEXT,
    "expire" TEXT,
    "country" TEXT,
    "a1" TEXT,
    "a2" TEXT,
    "a3" TEXT,
    "a4" TEXT,
    "a5" TEXT,
    "a6" TEXT,
    "prm" TEXT,
    "prd" TEXT,
    "rd" TEXT,
    "sts" TEXT,
    "pod" TEXT,
    "pom" TEXT,
    "rdsec" TEXT,
    "rdbr" TEXT,
    "rdsubbr" TEXT,
    "hno" TEXT,
    "hns" TEXT,
    "lmk" TEXT,
    "loc" TEXT,
    "flr" TEXT,
    "nam" TEXT,
    "pc" TEXT,
    "bld" TEXT,
    "unit" TEXT,
    "room" TEXT,
    "seat" TEXT,
    "plc" TEXT,
    "pcn" TEXT,
    "pobox" TEXT,
    "addcode" TEXT
);
INSERT INTO version (table_name, table_version) VALUES ('emergency_callers', 1);

CREATE TABLE emergency_areas (
    row_id BIGSERIAL PRIMARY KEY,
    "psap" TEXT,
    "service_uri" TEXT,
    "service" TEXT,
    "name" TEXT,
    "effective" TEXT,
    "expire" TEXT,
    "geometry" TEXT
);
INSERT INTO version (table_name, table_version) VALUES ('emergency_areas', 1);
COMMIT;
