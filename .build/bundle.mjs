import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { alasqlPlugin } from './alasql.mjs';
import { nebulaPlugin } from './nebula.mjs';
import { licenceNotices } from './notices.mjs';
import { dist, root } from './paths.mjs';

const COMMON = {
  absWorkingDir: root,
  outdir: dist,
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  external: ['@duckdb/node-api'],
  plugins: [alasqlPlugin, nebulaPlugin],
  // A drop-in replacement, with which chevrotain analyzes the grammar sooner.
  alias: { 'lodash-es': 'es-toolkit/compat' },
  legalComments: 'none',
  logLevel: 'silent',
  metafile: true,
  write: false,
};

const TARGETS = [
  {
    entryPoints: { index: 'src/index.ts' },
    format: 'esm',
    splitting: true,
    chunkNames: 'chunk-[hash]',
    // Bundled CommonJS packages require Node's own modules.
    banner: {
      js: "import { createRequire as __require_from } from 'node:module';\nconst require = __require_from(import.meta.url);",
    },
  },
  // The command is one CommonJS script, the only kind whose compiled code Node 20 can cache.
  // A module behind a dynamic import still runs on first use.
  {
    entryPoints: { command: 'src/cli/main.ts' },
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    define: { 'import.meta.dirname': '__dirname' },
    minifyWhitespace: true,
    minifySyntax: true,
    supported: { 'dynamic-import': false },
  },
  { entryPoints: { cli: 'src/cli/bin.ts' }, format: 'esm' },
];

/** How long a replaced chunk stays, for the running programs that may yet load it. */
const CHUNK_GRACE_MS = 10 * 60_000;

/** Replaces a file in one step, so that a command started meanwhile never reads half of it. */
function publish(name, contents) {
  const draft = join(dist, `.${name}.draft`);
  writeFileSync(draft, contents, { mode: name === 'cli.js' ? 0o755 : 0o644 });
  renameSync(draft, join(dist, name));
}

async function compileCache() {
  const { outputFiles } = await build({ ...COMMON, entryPoints: ['.build/warm-up.mjs'], format: 'esm' });
  const node = spawnSync(process.execPath, ['--input-type=module', '-', dist], {
    input: outputFiles[0].contents,
    encoding: 'utf8',
    timeout: 60_000,
  });
  // The command works without the cache, and a fault that stops the warm-up is for the tests to report.
  if (node.status !== 0) console.error(`warning: the start-up cache is incomplete\n${node.error ?? node.stderr}`);
}

/** Writes the library and the command into dist/, and returns the names of the files. */
export async function bundle({ clean }) {
  const results = await Promise.all(TARGETS.map((target) => build({ ...COMMON, ...target })));
  const isChunk = (name) => name.startsWith('chunk-');
  const files = new Map([
    ...results.flatMap(({ outputFiles }) => outputFiles.map(({ path, contents }) => [basename(path), contents])),
    ['THIRD-PARTY-NOTICES.txt', licenceNotices(results.flatMap(({ metafile }) => Object.values(metafile.outputs)))],
  ]);
  mkdirSync(dist, { recursive: true });
  // Chunks go first, so that an entry point never names one that is not there yet.
  for (const name of [...files.keys()].sort((a, b) => isChunk(b) - isChunk(a))) publish(name, files.get(name));
  for (const name of readdirSync(dist).filter((name) => !files.has(name))) {
    const path = join(dist, name);
    if (clean || (isChunk(name) && Date.now() - statSync(path).mtimeMs > CHUNK_GRACE_MS)) {
      rmSync(path, { recursive: true });
    }
  }
  await compileCache();
  return [...files.keys()];
}
