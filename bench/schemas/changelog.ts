import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { diff } from '../../src/commands/diff.js';
import { write } from '../support/workbench.js';
import type { History, Step } from './history.js';
import { protoSources } from './proto.js';
import { type Sources, type Table, targetsOf } from './shape.js';

/** The protos at the end of a history, and a changelog file for each of its steps. */
export async function projectSources({ steps, tables }: History): Promise<Sources> {
  // The scratch projects must leave nothing in the user's cache.
  process.env.HOPE_DB_CACHE = 'off';
  const sources = protoSources(tables);
  for (const [number, step] of steps.entries()) {
    const { id, text } = await changelogFile(steps[number - 1]?.tables ?? [], step);
    const parents = number > 0 ? `[${stepName(number - 1)}]` : '[]';
    sources[`migrations/${stepName(number)}.yaml`] = text
      .replaceAll(id, stepName(number))
      .replace(/^parents:.*(\n +- .*)*/m, `parents: ${parents}`);
  }
  return sources;
}

/** A file a day. */
function stepName(number: number): string {
  return `${new Date(Date.UTC(2020, 0, 1 + number)).toISOString().replace(/\D/g, '').slice(0, 14)}_step${number}`;
}

/** `diff` writes it in a project of only the tables that the step needs, since the whole would take minutes. */
async function changelogFile(before: readonly Table[], step: Step): Promise<{ id: string; text: string }> {
  const needed = new Set([...step.created.map(({ name }) => name), step.edit?.table]);
  for (const table of step.tables.toReversed()) {
    if (needed.has(table.name)) for (const target of targetsOf(table)) needed.add(target);
  }
  const cwd = mkdtempSync(join(tmpdir(), 'hope-db-bench-'));
  const record = async (tables: readonly Table[], label: string): Promise<string | undefined> => {
    write(cwd, protoSources(tables.filter(({ name }) => needed.has(name))));
    return (await diff({ cwd, write: label })).file;
  };
  try {
    if (before.length > 0) await record(before, 'before');
    const file = await record(step.tables, 'after');
    assert(file, 'a step changes nothing');
    return { id: basename(file, '.yaml'), text: readFileSync(resolve(cwd, file), 'utf8') };
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
