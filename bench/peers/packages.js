// Imports a package from the folder in which ./dev installs the peers.
"use strict";

const { createRequire } = require("node:module");
const { pathToFileURL } = require("node:url");

/**
 * @param {string} folder
 * @param {string} name
 * @returns {Promise<unknown>}
 */
function load(folder, name) {
  let path;
  try {
    path = createRequire(`${folder}/`).resolve(name);
  } catch {
    throw new Error(`${name} is not in ${folder}; ./dev bench installs it`);
  }
  return import(pathToFileURL(path).href);
}

module.exports = { load };
