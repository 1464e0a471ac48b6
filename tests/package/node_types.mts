// For tsc, against the installed package, as an ES module and again as CommonJS.
import { DatabaseSync } from "node:sqlite";
import BetterSqlite3 from "better-sqlite3";
import { getLoadablePath, load, refresh } from "idemperm";
import Libsql from "libsql";

getLoadablePath() satisfies string;
load(new DatabaseSync(":memory:", { allowExtension: true }));
load(new BetterSqlite3(":memory:"));
load(new Libsql(":memory:"));
refresh(new DatabaseSync(":memory:"));
refresh(new BetterSqlite3(":memory:"));
refresh(new Libsql(":memory:"));
// @ts-expect-error: a file's name is not a connection
load("app.db");
