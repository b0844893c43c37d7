import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Model } from '../../src/model/entity.js';
import { loadConfig } from '../../src/project/config.js';
import { loadModel } from '../../src/project/load-model.js';
import { templatePath } from '../../src/project/templates.js';
import { lacksProtoc, protoc } from '../../test/proto/support.js';
import type { TestDatabase } from '../../test/support/engines.js';
import { type Project, repositoryRoot } from '../../test/support/project.js';
import { type GeneratedClient, readAndWrite } from './client.js';
import { compareDumps, differences } from './compare.js';
import { dump } from './dump.js';
import { load } from './programs.js';

export interface Trip {
  readonly sql: string;
  readonly project: Project;
  readonly original: TestDatabase;
  readonly rebuilt: TestDatabase;
}

export interface Stage {
  readonly name: string;
  /** The stage without which this one cannot run. */
  readonly needs?: string;
  /** Gives what there is to say beside "ok". */
  run(trip: Trip): Promise<readonly string[] | undefined>;
}

export function modelOf({ cwd }: Project): Model {
  return loadModel(loadConfig({ cwd, env: {} }));
}

export const stages: readonly Stage[] = [
  {
    name: 'load',
    run: async ({ original, sql }) => void (await load(original, sql)),
  },
  {
    name: 'pull',
    needs: 'load',
    async run({ project, original }) {
      const { stderr } = await project.ok('pull', '--out', 'proto', '--url', original.url);
      const warnings = warningsIn(stderr);
      if (lacksProtoc) return [...warnings, 'protoc is not installed, so the protos were not compiled'];
      const root = join(project.cwd, 'proto');
      const files = readdirSync(root).filter((file) => file.endsWith('.proto'));
      protoc(root, '-I.', `-I${templatePath('definitions')}`, '-o../protos.pb', ...files);
      return warnings;
    },
  },
  {
    name: 'adopt',
    needs: 'pull',
    async run({ project, original }) {
      const before = await dump(original);
      await project.ok('diff', '--write', 'baseline');
      await project.ok('baseline', '--url', original.url);
      await project.ok('drift', '--url', original.url);
      const changed = differences(before, await dump(original));
      if (changed.length > 0) throw new Error(`baseline changed the schema\n${changed.join('\n')}`);
      return undefined;
    },
  },
  {
    name: 'rebuild',
    needs: 'pull',
    async run({ project, rebuilt }) {
      await project.ok('migrate', '--url', rebuilt.url);
      await project.ok('drift', '--url', rebuilt.url);
      return undefined;
    },
  },
  {
    name: 'compare',
    needs: 'rebuild',
    async run({ original, rebuilt }) {
      const tolerated = compareDumps(original.engine, await dump(original), await dump(rebuilt));
      return tolerated.length > 0 ? [`tolerated: ${tolerated.join(', ')}`] : [];
    },
  },
  {
    name: 'seed',
    needs: 'rebuild',
    async run(trip) {
      const notes = new Set<string>();
      for (const { url } of await fillable(trip)) {
        const { stderr } = await trip.project.ok('seed', '--rows', '5', '--url', url);
        for (const warning of warningsIn(stderr)) notes.add(warning);
      }
      return [...notes];
    },
  },
  {
    name: 'client',
    needs: 'seed',
    async run(trip) {
      const { connect } = await generateClient(trip.project);
      for (const { url } of await fillable(trip)) {
        const client = await connect(url);
        await readAndWrite(client, modelOf(trip.project)).finally(() => client.close());
      }
      return undefined;
    },
  },
];

function warningsIn(output: string): string[] {
  return output.match(/^warning.*/gm) ?? [];
}

/** Both databases, unless the original has partitions: `seed` knows nothing of their bounds. */
async function fillable({ original, rebuilt }: Trip): Promise<TestDatabase[]> {
  const hasPartitions = original.family === 'postgres' && (await original.query('TABLE pg_partitioned_table')).length;
  return hasPartitions ? [rebuilt] : [rebuilt, original];
}

async function generateClient(project: Project): Promise<{ connect(url: string): Promise<GeneratedClient> }> {
  await project.ok('generate', '--out', 'client');
  // The client imports hope-db by name, and gets this checkout's.
  const runtime = pathToFileURL(join(repositoryRoot, 'src/runtime/index.ts'));
  project.write('package.json', '{ "type": "module" }');
  project.write(
    'node_modules/hope-db/package.json',
    '{ "type": "module", "exports": { "./runtime": "./runtime.js" } }',
  );
  project.write('node_modules/hope-db/runtime.js', `export * from '${runtime}';`);
  return import(pathToFileURL(join(project.cwd, 'client/index.ts')).href);
}
