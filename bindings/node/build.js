// Builds the module for this platform. npm runs it when it installs from git.
"use strict";
const { spawnSync } = require("node:child_process");
const path = require("node:path");
const { modulePath } = require("./location.js");

const NEEDS =
  "Building idemperm needs a C compiler, CMake 3.21 and SQLite's headers. On Debian, install " +
  "build-essential cmake libsqlite3-dev; with Homebrew, cmake sqlite.";

// npm runs this twice in its clone, so the build folder is kept for the second time.
const root = path.join(__dirname, "..", "..");
const folders = [`-DBUILD=${path.join(root, "build-node")}`, `-DOUT=${path.dirname(modulePath)}`];
const { error, status } = spawnSync("cmake", [...folders, "-P", "ext/cmake/Module.cmake"], {
  cwd: root,
  stdio: ["ignore", 2, 2], // `npm pack` prints its result on stdout
});
if (status !== 0) {
  console.error(error ? "cmake was not found." : "The build failed.", NEEDS);
  process.exitCode = 1;
}
