import { expect, test } from 'vitest';
import { advised } from '../advice/support.js';
import { sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';

interface Shape {
  /** The view's own fields. Without `id`, a view that joins it must repeat it as a subquery. */
  readonly own?: string;
  /** Options for each join to the next view. */
  readonly joins?: readonly string[];
}

const inner = 'includes: "a"';

/** Entities T0, T1, … on lines 4, 5, …, each with a view that joins the next one's. */
function chain(length: number, { own = 'includes: ["id", "a"]', joins = [inner] }: Shape = {}): string[] {
  return Array.from({ length }, (_, at) => {
    const references = (at < length - 1 ? joins : []).map(
      (more) => `references: { entity: "T${at + 1}" view: "v" left_field: "a" right_field: "id" ${more} }`,
    );
    const table = `wires: [IDENTIFIABLE] views: { name: "v" ${own} ${references.join(' ')} }`;
    return `message T${at} { option (hope.persistence.table) = { ${table} }; int64 a = 1; }`;
  });
}

function projectOf(declarations: readonly string[]) {
  const project = createProject();
  project.declare(...declarations);
  return project;
}

test('a chain of views may be longer than the call stack', async () => {
  const { stdout } = await projectOf(chain(1500)).ok('ddl', '--dialect', 'postgres');
  const created = [...stdout.matchAll(/CREATE VIEW "v_t(\d+)_v"/g)].map(([, at]) => Number(at));
  expect(created).toEqual(Array.from({ length: 1500 }, (_, at) => 1499 - at));
});

// Counted from the end of the chain, the nth view that joins the next twice reads 2^n - 1 tables.
test.each<[string, number, Shape, number]>([
  ['reads 16,383 tables through its joins, and the limit is 10,000', 26, { joins: [inner, inner] }, 12],
  ['has 8,190 columns, and the limit is 4,096', 26, { own: '', joins: ['', ''] }, 14],
  ['has 2,046 subqueries, and the limit is 2,000', 26, { own: inner, joins: [inner, inner] }, 15],
  ['nests subqueries 33 deep, and the limit is 32', 40, { own: inner }, 6],
])('the lowest view that %s is refused', async (cause, length, shape, at) => {
  const { code, stderr } = await projectOf(chain(length, shape)).cli('diff', '--write', 'init');
  expect(code).toBe(1);
  expect(stderr.match(/^error: .*\n.*:\d+:/gm)).toEqual([
    `error: view T${at}.v ${cause}\n  proto/app.proto:${at + 4}:`,
  ]);
});

test('the most deeply nested view is read back from the changelog', async () => {
  const project = projectOf(chain(33, { own: inner }));
  await project.ok('diff', '--write', 'init');
  expect(JSON.parse((await project.ok('diff', '--json')).stdout)).toMatchObject({ changes: [] });
});

test.each<[string, number, Shape]>([
  ['64 inner joins', 64, {}],
  ['70 left joins', 70, { joins: [`${inner} join_type: LEFT`] }],
  ['70 right joins', 70, { joins: [`${inner} join_type: RIGHT`] }],
  ['70 aggregates', 70, { own: 'includes: ["id", "a"] aggregated_fields: { type: COUNT }' }],
])('SQLite reads a chain of %s', async (_, length, shape) => {
  const [project, db] = [projectOf(chain(length, shape)), await sqlite.createDatabase()];
  await project.ok('diff', '--write', 'init');
  await project.ok('migrate', '--url', db.url);
  expect(await db.query('SELECT * FROM V_T0_V')).toEqual([]);
});

test('a view that SQLite could not read is refused, until a later changeset mends it', async () => {
  const declarations = chain(70);
  const [project, db] = [projectOf(declarations), await sqlite.createDatabase()];
  const error = 'error: V_T5_V joins 65 tables, with those of the views in it, and SQLite allows 64';
  const { stderr } = await project.cli('ddl', '--dialect', 'sqlite');
  expect(stderr.match(/^error: .*\n.*:\d+:/gm)).toEqual([`${error}\n  proto/app.proto:9:`]);

  await project.ok('diff', '--write', 'init');
  expect(await project.cli('migrate', '--url', db.url)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(error),
  });
  expect(await db.query("SELECT name FROM sqlite_master WHERE name LIKE 'V_T%'")).toEqual([]);

  expect(stderr).toContain('join_type: LEFT');
  project.declare(
    ...declarations.map((text, at) => (at === 5 ? text.replace('left_field', 'join_type: LEFT $&') : text)),
  );
  await project.ok('diff', '--write', 'mend');
  await project.ok('migrate', '--url', db.url);
  expect(await db.query('SELECT * FROM V_T0_V')).toEqual([]);
});

test('FULL joins that would double the SQL of MySQL 26 times are refused there', async () => {
  const project = projectOf(chain(2, { joins: Array(26).fill(`${inner} join_type: FULL`) }));
  await project.ok('ddl', '--dialect', 'postgres');
  expect(await project.cli('ddl', '--dialect', 'mysql')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/V_T0_V has 26 FULL joins, and the limit on MySQL is 12\n.*app\.proto:4:/),
  });
  await project.ok('diff', '--write', 'init');
  const { stderr } = await project.ok('export', '--format', 'liquibase', '--out', 'out');
  expect(stderr).toMatch(/will fail on MySQL: .* has 26 FULL joins/);
});

const selectKey = 'unless it selects the `right_field` that it is joined on';

test.each<[hint: string, length: number, refused: Shape, mended: Shape]>([
  ['join fewer views', 14, { joins: [inner, inner] }, {}],
  ['choose fields with `includes`', 12, { own: '', joins: ['', ''] }, { joins: [inner, inner] }],
  [selectKey, 11, { own: inner, joins: [inner, inner] }, { joins: [inner, inner] }],
  [selectKey, 34, { own: inner }, {}],
])('a view that is too large fits as advised: %s (%i views)', async (hint, length, refused, mended) => {
  const project = projectOf(chain(length, refused));
  await advised(project, ['diff'], hint);
  project.declare(...chain(length, mended));
  await project.ok('diff', '--write', 'init');
});

test.runIf(process.env.HOPE_DB_TEST_FULL_SIZE)('views that pass on too many columns fit as advised', async () => {
  // Counted from the end of the chain, the nth view takes 2n columns from the next.
  const project = projectOf(chain(710, { own: '', joins: [''] }));
  await advised(project, ['diff'], /limit of 500,000 columns from other views.*choose fields with `includes`/s);
  project.declare(...chain(710, { own: '' }));
  await project.ok('diff', '--write', 'init');
});
