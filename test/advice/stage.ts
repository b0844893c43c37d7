import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { migrate } from '../../src/commands/migrate.js';
import { item, release, statesOf, valuesOf } from '../migrate/support.js';
import { type Engine, sqlite, type TestDatabase } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { advised, follow } from './support.js';

export type Stage = ReturnType<typeof stageOn>;

/** A project, new unless it is given, whose commands run on `db`. */
export function stageOn(db: TestDatabase, project = createProject()) {
  const flags = ['--url', db.url];
  const ok = (...args: string[]) => project.ok(...args, ...flags);
  const newest = () => project.changelog().at(-1) ?? '';
  return {
    project,
    db,
    ok,
    newest,
    advised: (line: string, advice: string | RegExp) => advised(project, [...line.split(' '), ...flags], advice),
    follow: (text: string, blanks?: Record<string, string>) => follow(project, text, { flags, blanks }),
    release: (name: string, ...declarations: string[]) => release(project, name, ...declarations),
    remove: (path: string) => rmSync(join(project.cwd, path), { recursive: true }),
    configure: (settings: object) => project.write('hope-db.config.json', JSON.stringify(settings)),
    values: (sql: string) => valuesOf(db, sql),

    /** Migrates a row at a time, and stops short at the first step after which `isDue` holds. */
    async interrupt(isDue: (steps: number) => boolean): Promise<void> {
      let steps = 0;
      const run = migrate({
        cwd: project.cwd,
        env: {},
        url: db.url,
        batchSize: 1,
        onEvent({ kind }) {
          if (kind === 'step' && isDue(++steps)) throw new Error('stopped');
        },
      });
      await expect(run).rejects.toThrow('stopped');
    },

    /** Everything is applied, nothing has drifted, and the rows of ITEM are there. */
    async expectWell(table = 'ITEM'): Promise<void> {
      expect(new Set(await statesOf(project, db.url))).toEqual(new Set(['applied']));
      await ok('drift');
      expect(await valuesOf(db, `SELECT TITLE FROM ${table} ORDER BY ID`)).toEqual(['lamp', 'desk']);
    },
  };
}

export const twoItems = "INSERT INTO ITEM (ID, TITLE) VALUES (1, 'lamp'), (2, 'desk')";

/** A migrated database with two rows in ITEM. */
export async function withItems(engine: Engine = sqlite, ...declarations: string[]): Promise<Stage> {
  const stage = stageOn(await engine.createDatabase());
  await stage.release('init', ...(declarations.length > 0 ? declarations : [item()]));
  await stage.ok('migrate');
  await stage.db.run(twoItems);
  return stage;
}
