// Runs a wasm32-wasip1 program under Node: node run_wasi.mjs PROGRAM [ARGUMENT...]

import { readFile } from "node:fs/promises";
import { WASI } from "node:wasi";

const args = process.argv.slice(2);
// The tests read testdata/ by its absolute path, and write into the temporary folder.
const wasi = new WASI({ version: "preview1", args, env: process.env, preopens: { "/": "/" } });
const { instance } = await WebAssembly.instantiate(await readFile(args[0]), wasi.getImportObject());
process.exitCode = wasi.start(instance);
