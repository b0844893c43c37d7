import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { parseMermaid } from '../lint/mermaid.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { documentHostile, hostile } from './support.js';

const shop = ['--proto', join(repositoryRoot, 'fixtures/shop/proto')];
const chapter = (markdown: string, name: string) =>
  markdown.split('\n## ').find((part) => part.startsWith(`${name}\n`));

test("the Markdown has each table's columns, wires, indexes and views, and a diagram", async () => {
  const project = createProject();
  await project.ok('docs', '--out', 'site', ...shop);
  const markdown = project.read('site/schema.md');
  const product = chapter(markdown, 'PRODUCT');
  expect(product).toContain('| `PRICE` | `DECIMAL(10,2)` |  | yes | `0.00` | Before tax |');
  expect(product).toContain('| `IDX_PRODUCT_BY_PRICE` | `TENANT_ID, PRICE` | index |');
  expect(product).toContain('| `V_PRODUCT_SUMMARY` | `summary` |');
  expect(product).toContain('[`CATEGORY`](#table-CATEGORY)');
  expect(chapter(markdown, 'CATEGORY')).toContain('Wires: IDENTIFIABLE, TENANTABLE.');
  await parseMermaid(/```mermaid\n(.*?)```/s.exec(markdown)?.[1] ?? '');

  const published = readFileSync(join(repositoryRoot, 'docs/images/shop.svg'), 'utf8');
  expect(published, 'docs/images/shop.svg is the diagram.svg of the shop').toBe(project.read('site/diagram.svg'));
});

test('the Markdown has what the hope.db options declare', async () => {
  const project = createProject();
  project.declare(
    'enum Rating { G = 0; PG_13 = 1 [(hope.db.value) = { label: "PG-13" }]; }',
    entity(
      'Film',
      'wires: [IDENTIFIABLE]',
      dbTable(`primary_key_name: "FILM_KEY"
        checks: { name: "SANE" sql: "{minutes} IN (90, 120)" dbms: POSTGRESQL }
        indexes: { name: "BY_TITLE" unique: true keys: "lower({title})" where: "{minutes} IS NULL" }`),
      dbField('string title = 1', 'collation: "C" default_sql: "upper(\'x\')"'),
      field('int32 minutes = 2'),
      dbField('int32 hours = 3', 'computed: { sql: "{minutes} / 60" }'),
      dbField('Rating rating = 4', 'native_enum: "rating"'),
      dbField('Film sequel = 5', 'on_delete: SET_NULL deferred: true'),
    ),
  );
  await project.ok('docs', '--out', 'site');
  const lines = project.read('site/schema.md').split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      "| `TITLE` | `VARCHAR(255)` |  |  | `upper('x')` | Collation C |",
      '| `HOURS` | `INTEGER` |  |  | <code>&#61; MINUTES / 60</code> | Computed and stored |',
      '| `RATING` | `rating` |  |  |  | One of G, PG-13 |',
      '| `FILM_KEY` | `ID` | primary key |',
      '| `BY_TITLE` | `lower(TITLE)` | unique index where MINUTES IS NULL |',
      '| `SANE` | `MINUTES IN (90, 120)` | postgresql |',
      '| `FILM` | `SEQUEL_ID` | `FILM` | many to one, ON DELETE SET NULL, deferred |',
    ]),
  );
});

test('history follows a table through a rename, and not into the next table of that name', async () => {
  const project = createProject();
  const item = (options: string, length: number) =>
    entity('Item', options, field('string title = 1', `length: ${length}`));
  const steps = {
    init: [item('', 10)],
    widen: [item('', 20)],
    rename: [item('name: "THING"', 20)],
    other: [item('name: "THING"', 20), entity('Other', 'name: "ITEM"')],
  };
  for (const [name, declarations] of Object.entries(steps)) {
    project.declare(...declarations);
    await project.ok('diff', '--write', name);
  }
  await project.ok('docs', '--out', 'site');
  const markdown = project.read('site/schema.md');
  const changeSets = (name: string) => chapter(markdown, name)?.match(/(?<=\d{4}-\d\d-\d\d \| `\d+_)\w+/g);
  expect(changeSets('THING')).toEqual(['rename', 'widen', 'init']);
  expect(changeSets('ITEM')).toEqual(['other']);
  expect(chapter(markdown, 'THING')).toContain('VARCHAR(10) → VARCHAR(20)');
});

test('hostile text stays text in Markdown', async () => {
  const project = createProject();
  await documentHostile(project);
  const parser = new MarkdownIt({ html: true });
  const html = parser.render(project.read('site/schema.md'));
  const text = parser.utils.escapeHtml(hostile);
  for (const expected of [
    `<h1>${text}</h1>`,
    `<p>${text}</p>`,
    `<td>${text}<br>${text}</td>`,
    `<code>${text}</code>`,
  ]) {
    expect(html).toContain(expected);
  }
  expect(html).not.toMatch(/<img|<\/script|<strong|href="f"/);
  expect(project.read('site/schema.md')).not.toContain('@name');
});

test("docs replaces its own files, and never a user's", async () => {
  const project = createProject({ 'mine/schema.md': 'Notes' });
  await project.ok('docs', '--out', 'site', ...shop);
  await project.ok('docs', '--out', 'site', '--title', 'Again', ...shop);
  expect(project.read('site/schema.md')).toContain('# Again');

  const stderr = expect.stringContaining('mine/schema.md was not generated by hope-db');
  expect(await project.cli('docs', '--out', 'mine', ...shop)).toMatchObject({ code: 1, stderr });
  expect(project.read('mine/schema.md')).toBe('Notes');
  expect(existsSync(join(project.cwd, 'mine/index.html'))).toBe(false);
});
