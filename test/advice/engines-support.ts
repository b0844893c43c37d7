import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Engine, TestDatabase } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { field } from '../support/proto.js';
import { advised, follow } from './support.js';

/** The field whose value must outlive every remedy. */
export const a = field('int32 a = 1', 'nullable: false');

/** A project whose ITEM has one row, and what `migrate` printed when it refused the next change. */
export interface Refused {
  readonly project: Project;
  readonly db: TestDatabase;
  readonly printed: string;
}

export type Step = (refused: Refused) => Promise<unknown>;

/** The declarations, or a function that edits the project. */
type Edit = readonly string[] | ((project: Project) => void);

export interface Refusal {
  readonly hint: string;
  readonly before: readonly string[];
  /** What somebody did to the database since. */
  readonly byHand?: string;
  readonly after: Edit;
  /** What the hint says to do before `migrate` is run again, and what it leaves for afterwards. */
  readonly remedy: Step;
  readonly afterwards?: Step;
}

function apply(project: Project, edit: Edit): void {
  if (typeof edit === 'function') edit(project);
  else project.declare(...edit);
}

/** Hand-written SQL that runs just before the change. What is there before the run starts gets another hint. */
export function writeSqlFirst(project: Project, sql: string): void {
  const changeSet = { id: 'older', changes: [{ sql }] };
  const path = project.changelog()[0]?.replace('.yaml', '_older.yaml') ?? '';
  project.write(path, JSON.stringify({ databaseChangeLog: [{ changeSet }] }));
}

export const run =
  (sql: string): Step =>
  ({ db }) =>
    db.run(sql);

/** Makes an edit in the place of the refused one. */
export const rewrite =
  (edit: Edit) =>
  async ({ project, printed }: Omit<Refused, 'db'>): Promise<void> => {
    expect(printed).toContain('delete the changelog file of this change');
    apply(project, edit);
    rmSync(join(project.cwd, project.changelog().at(-1) ?? ''));
    await follow(project, printed, { flags: ['--allow-destructive'] });
  };

/** Makes a further change. */
export const release =
  (declarations: readonly string[]): Step =>
  async ({ project, db }) => {
    project.declare(...declarations);
    await project.ok('diff', '--write', 'later', '--allow-destructive');
    await project.ok('migrate', '--url', db.url);
  };

export function testRefusals(engine: Engine, refusals: readonly Refusal[]): void {
  for (const { hint, before, byHand, after, remedy, afterwards } of refusals) {
    test.skipIf(!engine.available)(`${hint} (${engine.name})`, async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      const migrate = ['migrate', '--url', db.url];
      project.declare(...before);
      await project.ok('diff', '--write', 'init');
      await project.ok(...migrate);
      await db.run(`INSERT INTO ITEM (A) VALUES (7); ${byHand ?? ''}`);
      apply(project, after);
      await project.ok('diff', '--write', 'change', '--allow-destructive');

      const refused = { project, db, printed: await advised(project, migrate, hint) };
      await remedy(refused);
      await project.ok(...migrate);
      await afterwards?.(refused);
      await project.ok('check');
      expect(await db.query('SELECT A AS a FROM ITEM')).toEqual([{ a: 7 }]);
    });
  }
}
