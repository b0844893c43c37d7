import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { describeEngines } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { install, node, openApp } from './app.js';

const sources = {
  migrate: `import { migrate } from 'hope-db';
    migrate().then(({ applied }) => console.log(applied.length));`,
  client: `import { connect } from './generated/index.js';
    connect(process.argv[2]).then(async (db) => {
      await db.note.create({ title: 'Buy a lamp' });
      console.log((await db.note.find()).map((note) => note.title).join());
      await db.close();
    });`,
};

let app: Project;
beforeAll(async () => {
  app = openApp({ 'migrate.ts': sources.migrate, 'client.ts': sources.client });
  app.declare(entity('Note', 'wires: [IDENTIFIABLE]', field('string title = 1')));
  await app.ok('diff', '--write', 'init');
  await app.ok('generate', '--out', 'generated');
});
afterAll(() => app.remove());

describe.each([
  { format: 'esm', extension: '.mjs', minify: false },
  { format: 'cjs', extension: '.cjs', minify: true },
] as const)('an app that is bundled as $format, without better-sqlite3', ({ format, extension, minify }) => {
  const bundle = () =>
    build({
      absWorkingDir: app.cwd,
      entryPoints: ['migrate.ts', 'client.ts'],
      bundle: true,
      platform: 'node',
      format,
      minify,
      outdir: format,
      outExtension: { '.js': extension },
      metafile: true,
    });
  let result: Awaited<ReturnType<typeof bundle>>;
  beforeAll(async () => {
    result = await bundle();
  });

  /** A folder that has the bundles, the changelog and the settings, and no `node_modules`. */
  function deploy(url: string): Project {
    const server = createProject({
      'hope-db.config.json': '{ "migrations": "changes" }',
      '.env': `DATABASE_URL=${url}`,
    });
    cpSync(join(app.cwd, format), server.cwd, { recursive: true });
    cpSync(join(app.cwd, 'migrations'), join(server.cwd, 'changes'), { recursive: true });
    return server;
  }

  test('builds with no warning, and holds nothing that only the command line needs', () => {
    const matching = (entry: string, pattern: RegExp) =>
      Object.keys(result.metafile.outputs[`${format}/${entry}${extension}`].inputs).filter((it) => pattern.test(it));
    const tools = /\/(@faker-js|@dagrejs|commander|protobufjs|randexp|src\/(cli|proto|seed|codegen|review))\//;
    const migrator = /\/(js-yaml|dotenv|jsonc-parser|src\/(migrate|changelog)|dialects\/\w+\/(plan|introspect))\//;

    expect(result.warnings).toEqual([]);
    expect(matching('migrate', migrator)).not.toEqual([]);
    expect(matching('migrate', tools)).toEqual([]);
    expect(matching('client', tools)).toEqual([]);
    expect(matching('client', migrator)).toEqual([]);
  });

  describeEngines('migrates and queries', (engine) => {
    test('from a folder of its own', async () => {
      const { url } = await engine.createDatabase();
      const server = deploy(url);
      if (engine.name === 'sqlite') {
        expect(node(server, [`migrate${extension}`]).stderr).toMatch(/Cannot find package.*npm install better-sqlite3/);
        install(server, 'better-sqlite3');
      }
      expect(node(server, [`migrate${extension}`])).toMatchObject({ stderr: '', stdout: '1\n' });
      expect(node(server, [`client${extension}`, url])).toMatchObject({ stderr: '', stdout: 'Buy a lamp\n' });
    });
  });
});
