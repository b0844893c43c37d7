// Node pays for each module that it loads, and more for an ES module than for CommonJS. So the command line's modules
// are joined into a few CommonJS files. The library's stay as they are.
import { chmodSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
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

// Old chunks and the output of sources that are gone would otherwise be bundled and packed.
for (const file of readdirSync('dist', { recursive: true })) {
  const source = file.replace(/(\.d\.ts|\.js)$/, '.ts');
  if (!existsSync(source)) rmSync(`dist/${file}`, { recursive: true, force: true });
}
await build({
  input: `${folder}/main.js`,
  platform: 'node',
  plugins: [packages],
  output: {
    dir: `${folder}/chunks`,
    format: 'cjs',
    strict: true,
    comments: false,
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name]-[hash].cjs',
  },
});
writeFileSync(
  `${folder}/bin.js`,
  `#!/usr/bin/env node
import { createRequire } from 'node:module';

// The chunks require packages that are ES modules, which Node 22 cannot do before 22.12.
const { main } = process.features.require_module
  ? createRequire(import.meta.url)('./chunks/main.cjs')
  : await import('./main.js');
await main();
`,
);
chmodSync(`${folder}/bin.js`, 0o755);
