/** A connection of better-sqlite3, node:sqlite, libsql or bun:sqlite. */
export interface Database {
  loadExtension(path: string): unknown;
}

/** Adds idemperm to a connection. node:sqlite must have opened it with `allowExtension: true`. */
export function load(db: Database): void;

/** Returns the absolute path of the loadable module. Throws if it is not built for this platform. */
export function getLoadablePath(): string;
