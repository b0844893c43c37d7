import { cpSync } from 'node:fs';
import { basename } from 'node:path';
import { dump } from 'js-yaml';
import { expect } from 'vitest';
import { release } from '../migrate/support.js';
import type { TestDatabase } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { entity, field } from '../support/proto.js';

export const label = field('string label = 1', 'length: 20');
export const note = field('string note = 2', 'length: 30');
export const size = field('int32 size = 3');
export const item = (...fields: string[]) => entity('Item', 'wires: [IDENTIFIABLE]', ...fields);
export const stemsOf = (project: Project) => project.changelog().map((path) => basename(path, '.yaml'));

/** Three files: a table, a renamed column, and a new one. `sql` goes in a file after the first. */
export async function longHistory(sql?: string): Promise<Project> {
  const project = createProject();
  const first = await release(project, 'init', item(field('string title = 1', 'length: 20')));
  if (sql) {
    const changeSet = { id: 'by-hand', author: 'mei', changes: [{ sql }], rollback: 'DELETE FROM ITEM' };
    project.write(`migrations/${first}_t.yaml`, dump({ databaseChangeLog: [{ changeSet }] }));
  }
  await release(project, 'rename', item(label));
  await release(project, 'note', item(label, note));
  return project;
}

/** Another checkout. */
export function copyOf(project: Project): Project {
  const copy = createProject();
  cpSync(project.cwd, copy.cwd, { recursive: true });
  return copy;
}

export async function squashedCopy(project: Project, ...flags: string[]): Promise<Project> {
  const copy = copyOf(project);
  await copy.ok('squash', ...flags);
  return copy;
}

export async function json(project: Project, ...args: string[]) {
  return JSON.parse((await project.ok(...args, '--json')).stdout);
}

/** No command has anything to do, or to warn of. */
export async function expectSettled(project: Project, { url }: TestDatabase): Promise<void> {
  const { changesets } = await json(project, 'status', '--url', url);
  expect(new Set(changesets.map(({ state }: { state: string }) => state))).toEqual(new Set(['applied']));
  expect(await json(project, 'migrate', '--dry-run', '--url', url)).toMatchObject({ applied: [], warnings: [] });
  expect(await json(project, 'migrate', '--url', url)).toEqual({ applied: [], warnings: [] });
  expect(await json(project, 'drift', '--url', url)).toMatchObject({ drift: [], pending: [], warnings: [] });
}
