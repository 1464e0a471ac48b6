// The package's functions, which index.d.ts describes. ES modules import this file too.
"use strict";
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { platform, modulePath } = require("./location.js");

/** @import { Database } from "./index.d.ts" */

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

module.exports = { load, getLoadablePath };
