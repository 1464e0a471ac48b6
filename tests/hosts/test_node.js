// The module as Node's better-sqlite3 uses it. That host binds every number as a REAL.
const assert = require("node:assert/strict");
const test = require("node:test");
const Database = require("better-sqlite3");

const db = new Database(":memory:");
db.loadExtension(process.env.IDEMPERM_MODULE);
db.exec("CREATE TABLE t(team, x)");
const insert = db.prepare("INSERT INTO t VALUES(?, ?)");
for (let i = 0; i < 500; i++) insert.run(`team ${i % 7}`, (i * 37) % 41);

test("ranks equal the window function's", () => {
  const over = "PARTITION BY team ORDER BY x DESC";
  assert.deepEqual(
    db.prepare("SELECT rank FROM idemp_rank('t', ?) WHERE id <= ? ORDER BY id").pluck().all(over, 500),
    db.prepare(`SELECT rank() OVER (${over}) FROM t ORDER BY rowid`).pluck().all(),
  );
});

test("the median equals SQLite's", () => {
  const [ours, theirs] = db.prepare("SELECT idemp_median(x), median(x) FROM t").raw().get();
  assert.equal(ours, theirs);
});

test("a sorted list nests as JSON", () => {
  const json = db.prepare("SELECT json_object('a', idemp_sorted(x)) FROM t WHERE rowid < 4").pluck();
  assert.deepEqual(JSON.parse(json.get()), { a: [0, 33, 37] });
});

test("64-bit keys survive a packed list", () => {
  const packed = db.prepare("SELECT idemp_collect(?)").pluck().get(2n ** 63n - 1n);
  const sorted = db.prepare("SELECT value FROM idemp_sort(?)").pluck().safeIntegers();
  assert.deepEqual(sorted.all(packed), [2n ** 63n - 1n]);
});

test("a fraction is refused", () => {
  assert.throws(() => db.prepare("SELECT idemp_collect(?)").get("n/a"), /idemp_collect: .* 'n\/a' /);
});
