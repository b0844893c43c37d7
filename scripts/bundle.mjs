// Node pays for each module that it loads, and more for an ES module than for CommonJS. So the command line's modules
// are joined into a few CommonJS files. The library's stay as they are.
import { chmodSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { build } from 'rolldown';

const folder = 'dist/src/cli';

/** Stand-ins that load a package when it is first used, which in most runs is never. */
const onFirstUse = new Map([
  ['protobufjs', `export default new Proxy({}, { get: (_, name) => require('protobufjs')[name] });`],
  ['dotenv', forwarding('dotenv', ['parse'])],
  ['#jsonc-parser', forwarding('jsonc-parser', ['parseTree', 'printParseErrorCode'])],
]);

function forwarding(from, names) {
  return names.map((name) => `export const ${name} = (...args) => require('${from}').${name}(...args);`).join('\n');
}

const packages = {
  name: 'packages',
  resolveId(id, importer, { kind }) {
    if (!importer || id.startsWith('.') || isAbsolute(id)) return null;
    return onFirstUse.has(id) && kind === 'import-statement' ? `\0${id}` : { id, external: true };
  },
  load: (id) => onFirstUse.get(id.slice(1)),
};

/** The commands that run on every save or deploy, and what they load on their way. */
const hotPaths = {
  main: 'src/cli/main.js',
  program: 'src/cli/program.js',
  diff: 'src/cli/commands/diff.js',
  migrate: 'src/cli/commands/migrate.js',
  postgres: 'dialects/postgres/index.js',
  mysql: 'dialects/mysql/index.js',
  sqlite: 'dialects/sqlite/index.js',
};
let reached;

/** Modules that the same hot paths need share a chunk. Rolldown alone would cut one for each set of commands. */
function chunkOf(id, graph) {
  reached ??= Object.entries(hotPaths).map(([name, root]) => {
    const modules = new Set([resolve('dist', root)]);
    for (const module of modules)
      for (const other of graph.getModuleInfo(module)?.importedIds ?? []) modules.add(other);
    return { name, modules };
  });
  return reached.flatMap(({ name, modules }) => (modules.has(id) ? name : [])).join('-') || null;
}

// Old chunks and the output of sources that are gone would otherwise be bundled and packed.
for (const file of readdirSync('dist', { recursive: true })) {
  const source = file.replace(/(\.d\.ts|\.js)$/, '.ts');
  if (!existsSync(source)) rmSync(`dist/${file}`, { recursive: true, force: true });
}
await build({
  input: `${folder}/main.js`,
  platform: 'node',
  plugins: [packages],
  preserveEntrySignatures: 'allow-extension',
  output: {
    dir: `${folder}/chunks`,
    format: 'cjs',
    strict: true,
    codeSplitting: { groups: [{ name: chunkOf, debugName: 'hot paths' }], includeDependenciesRecursively: false },
    comments: false,
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name]-[hash].cjs',
  },
});
// An entry that is CommonJS too spares Node the start of its loader for ES modules.
writeFileSync(
  `${folder}/bin.cjs`,
  `#!/usr/bin/env node
// The chunks require packages that are ES modules, which Node 22 cannot do before 22.12.
if (process.features.require_module) require('./chunks/main.cjs').main();
else import('./bin.js');
`,
);
for (const name of ['bin.cjs', 'bin.js']) chmodSync(`${folder}/${name}`, 0o755);
