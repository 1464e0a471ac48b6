// The installed Node package, with every driver named on the command line in this one process.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import { getLoadablePath, load, refresh } from "idemperm";

const require = createRequire(import.meta.url);
const { version } = require("idemperm/package.json");
const drivers = process.argv.slice(2);

function open(driver) {
  const exported = require(driver);
  if (driver === "node:sqlite") return new exported.DatabaseSync(":memory:", { allowExtension: true });
  return driver === "bun:sqlite" ? new exported.Database(":memory:") : new exported(":memory:");
}

const rows = (db, sql) => db.prepare(sql).all().map(Object.values);

// The first and the last ranking lose their triggers, and the one between them its table.
function testRefresh(db) {
  db.exec(`CREATE TABLE lost(id INTEGER PRIMARY KEY, points INTEGER);
           CREATE VIRTUAL TABLE broken USING idemp_ranking(lost, 'points');
           CREATE VIRTUAL TABLE "the ""last""" USING idemp_ranking(t, 'points');
           DROP TABLE lost; DROP TABLE t;
           CREATE TABLE t(name TEXT PRIMARY KEY, points INTEGER);
           INSERT INTO t VALUES ('di', 5), ('eve', 6)`);
  const following = () => rows(db, "SELECT name FROM idemp_status WHERE following ORDER BY name").flat();
  assert.deepEqual(following(), []);
  assert.throws(() => refresh(db), /lost/);
  assert.deepEqual(following(), ["board", 'the "last"']);
  assert.deepEqual(rows(db, "SELECT name, rank FROM board"), [["eve", 1], ["di", 2]]);
  db.exec("DROP TABLE broken; BEGIN");
  refresh(db);
  db.exec("COMMIT");
}

// Each driver twice, all loaded before any is used, and by way of both kinds of module.
const connections = [load, require("idemperm").load].flatMap((loadInto) =>
  drivers.map((driver) => {
    const db = open(driver);
    loadInto(db);
    return db;
  }),
);
const copies = fs.readdirSync(os.tmpdir()).filter((name) => name.startsWith("idemperm-"));
assert.equal(copies.length, drivers.length - 1);

for (const db of connections) {
  assert.deepEqual(rows(db, "SELECT idemp_version()"), [[version]]);
  db.exec(`CREATE TABLE t(name TEXT PRIMARY KEY, points INTEGER);
           CREATE VIRTUAL TABLE board USING idemp_ranking(t, 'points DESC');
           INSERT INTO t VALUES ('ada', 70), ('bo', 95), ('cy', 70)`);
  assert.deepEqual(rows(db, "SELECT name, rank FROM board"), [["bo", 1], ["ada", 2], ["cy", 2]]);
  assert.deepEqual(rows(db, "SELECT value FROM idemp_sort('t', 'points')"), [[70], [70], [95]]);
  testRefresh(db);
  db.close();
}

assert.ok(getLoadablePath().startsWith(process.cwd()));
assert.throws(() => load({ loadExtension: () => assert.fail("the driver's own") }), /the driver's own/);
