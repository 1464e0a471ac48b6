// The package's functions, which index.d.ts describes. ES modules import this file too.
"use strict";
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { platform, modulePath } = require("./location.js");

/** @import { Database, QueryableDatabase } from "./index.d.ts" */

// Every ranking has the column idemp_event, whatever its own name.
const REFRESH_COMMANDS = `SELECT printf('INSERT INTO "%w"."%w"(idemp_event) VALUES(''refresh'')', schema, name)
                          FROM idemp_status`;

/** @type {string[]} */
const copies = [];

function getLoadablePath() {
  if (fs.existsSync(modulePath)) return modulePath;
  throw new Error(
    `idemperm is not built for ${platform}: npm did not run its script, or the package came with ` +
      `no binary for this platform. To build it, run: node "${path.join(__dirname, "build.js")}"`,
  );
}

/** @param {Database} db */
function load(db) {
  // A long-lived process may outlast its temporary files.
  const files = [getLoadablePath(), ...copies.filter((file) => fs.existsSync(file))];
  if (!files.some((file) => tryFile(db, file))) db.loadExtension(newCopy());
}

/**
 * One file serves one SQLite, and a process may hold several: each driver brings its own.
 * @param {Database} db
 * @param {string} file
 */
function tryFile(db, file) {
  try {
    db.loadExtension(file);
    return true;
  } catch (error) {
    if (String(error).includes("already serves another SQLite")) return false;
    throw error;
  }
}

function newCopy() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "idemperm-"));
  process.once("exit", () => removeCopy(folder));
  const file = path.join(folder, path.basename(modulePath));
  fs.copyFileSync(modulePath, file);
  copies.push(file);
  return file;
}

/** @param {string} folder */
function removeCopy(folder) {
  try {
    fs.rmSync(folder, { recursive: true });
  } catch {
    // Windows keeps a DLL that is still loaded.
  }
}

/** @param {QueryableDatabase} db */
function refresh(db) {
  const commands = db.prepare(REFRESH_COMMANDS).all().flatMap((row) => Object.values(Object(row)));
  // Remaking one ranking's triggers changes the schema, which those before it must take up.
  runEach(db, commands);
  const errors = runEach(db, commands);
  if (errors.length > 0) throw errors[0];
}

/**
 * Returns the errors, but throws one that has cost the caller its transaction.
 * @param {QueryableDatabase} db
 * @param {string[]} commands
 */
function runEach(db, commands) {
  const errors = [];
  const inCallersTransaction = inTransaction(db);
  for (const command of commands) {
    try {
      db.exec(command);
    } catch (error) {
      if (inCallersTransaction && !inTransaction(db)) throw error;
      errors.push(error);
    }
  }
  return errors;
}

/** @param {object} db */
function inTransaction(db) {
  return Reflect.get(db, "inTransaction") ?? Reflect.get(db, "isTransaction"); // node:sqlite's name
}

module.exports = { load, refresh, getLoadablePath };
