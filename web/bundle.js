// Packs the module, the scripts and the styles into one HTML file.
//
//     node bundle.js MODULE.wasm PAGE.html

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

const MAX_COMPRESSED_BYTES = 1_800_000;

/** @param {string} name */
const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

/** @param {string} name */
const read = (name) => readFileSync(pathOf(name), "utf8");

/**
 * @param {string} entry
 * @param {Record<string, unknown>} constants
 */
function bundle(entry, constants = {}) {
  const define = Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]);
  const { outputFiles } = buildSync({
    entryPoints: [pathOf(entry)],
    define: Object.fromEntries(define),
    bundle: true,
    minify: true,
    charset: "utf8",
    write: false,
  });
  return outputFiles.map((file) => file.text).join("");
}

/** @param {string} source */
const hashOf = (source) => `'sha256-${createHash("sha256").update(source).digest("base64")}'`;

const [wasmPath = "", pagePath = ""] = process.argv.slice(2);
const wasm = gzipSync(readFileSync(wasmPath), { level: 9 }).toString("base64");
const style = bundle("page/style/index.css");
const script = bundle("page/main.ts", { WORKER_SOURCE: bundle("page/worker.ts") });

// The browser itself refuses any request, and any script or style but these.
const policy = [
  "default-src 'none'",
  `script-src ${hashOf(script)} 'wasm-unsafe-eval'`,
  `style-src ${hashOf(style)}`,
  "worker-src blob:",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
];
const parts = {
  "{{policy}}": policy.join("; "),
  "{{version}}": read("../Cargo.toml").match(/^version = "(.*)"/m)?.[1] ?? "",
  "<!-- style -->": `<style>${style}</style>`,
  "<!-- scripts -->": `<script id="wasm" type="text/plain">${wasm}</script>\n<script>${script}</script>`,
};
let page = read("page/index.html");
for (const [mark, part] of Object.entries(parts)) page = page.replace(mark, () => part);

const [size, compressed] = [Buffer.byteLength(page), gzipSync(page).length];
if (compressed > MAX_COMPRESSED_BYTES) {
  throw new Error(`the page is ${compressed} bytes compressed, over ${MAX_COMPRESSED_BYTES}`);
}
mkdirSync(dirname(pagePath), { recursive: true });
writeFileSync(pagePath, page);
console.log(
  `${pagePath}: ${Math.round(size / 1000)} kB, ${Math.round(compressed / 1000)} kB compressed`,
);
