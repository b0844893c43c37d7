import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject } from '../support/project.js';
import { dbTable, field } from '../support/proto.js';
import { add, broken, mended } from './edits.js';
import { rewrite } from './engines-support.js';
import { item } from './protos-support.js';

const only = add('dbms: [POSTGRESQL]');
const key = (options: string): string => `foreign_keys: { entity: "Item" fields: "a" ${options} ${only} }`;

test.each([
  ['make index', `indexes: { keys: "a" where: "{a} > 0" ${only} }`],
  ['defer foreign key', key('deferred: true')],
  ['give foreign key', key('on_update: CASCADE')],
  ['make the constraint', `checks: { sql: "{a} > 0" ${only} }`],
])('where Liquibase cannot %s, the part lists its engines', async (problem, part) => {
  const [project, declaration] = [createProject(), item(field('int64 a = 1'), dbTable(part))];
  /** The warnings, and the files, which hold the refusals that are for one engine of a group. */
  async function exported(out: string): Promise<string> {
    const { stderr } = await project.ok('export', '--format', 'liquibase', '--out', out);
    const files = readdirSync(join(project.cwd, out)).filter((name) => name.endsWith('.xml'));
    return [stderr, ...files.map((name) => project.read(`${out}/${name}`))].join('\n');
  }
  project.declare(broken(declaration));
  await project.ok('diff', '--write', 'init');
  const advice = new RegExp(`Liquibase cannot ${problem}.*list the engines that it is for.*? again`);
  const printed = advice.exec(await exported('first'))?.[0] ?? '';
  await rewrite([mended(declaration)])({ project, printed: printed.replaceAll('&quot;', '"') });
  expect(await exported('second')).not.toContain('Liquibase cannot');
});
