/** A connection of better-sqlite3, node:sqlite, libsql or bun:sqlite. */
export interface Database {
  loadExtension(path: string): unknown;
}

/** The same, as `refresh` uses it. */
export interface QueryableDatabase {
  prepare(sql: string): { all(...parameters: never[]): unknown[] };
  exec(sql: string): unknown;
}

/** Adds idemperm to a connection. node:sqlite must have opened it with `allowExtension: true`. */
export function load(db: Database): void;

/**
 * Brings every ranking of every attached database up to date. The connection must have idemperm.
 * If a ranking cannot be refreshed, the others are, and then the driver's error is thrown.
 */
export function refresh(db: QueryableDatabase): void;

/** Returns the absolute path of the loadable module. Throws if it is not built for this platform. */
export function getLoadablePath(): string;
