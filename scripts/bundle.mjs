// Node pays for each module that it loads, so the command line's are joined into fewer files. The library's stay apart.
import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const outdir = 'dist/src/cli';

// Old chunks and the output of sources that are gone would otherwise be bundled and packed.
for (const file of readdirSync('dist', { recursive: true })) {
  const source = file.replace(/(\.d\.ts|\.js)$/, '.ts');
  if (!existsSync(source)) rmSync(`dist/${file}`, { recursive: true, force: true });
}
await build({
  entryPoints: [`${outdir}/bin.js`],
  outdir,
  allowOverwrite: true,
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  // Node loads the packages, so none is resolved to its build for bundlers, and none needs a global `require`.
  conditions: [],
  define: { require: 'undefined' },
  logLevel: 'warning',
});
chmodSync(`${outdir}/bin.js`, 0o755);
