// Where the package keeps the module for this platform.
"use strict";
const path = require("node:path");

const platform = `${process.platform}-${process.arch}`;
const suffix = process.platform === "win32" ? "dll" : process.platform === "darwin" ? "dylib" : "so";
const modulePath = path.join(__dirname, "binaries", platform, `idemperm.${suffix}`);

module.exports = { platform, modulePath };
