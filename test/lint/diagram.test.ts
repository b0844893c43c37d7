import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Table } from '../../src/model/schema.js';
import { loadConfig } from '../../src/project/config.js';
import { loadModel } from '../../src/project/load-model.js';
import { mermaidDiagram } from '../../src/schema-docs/mermaid.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { parseMermaid } from './mermaid.js';

const schemaAt = (cwd: string) => loadModel(loadConfig({ cwd, env: {} })).schema;
const namesIn = (diagram: string) => [...diagram.matchAll(/\["(.*)"\]/g)].map(([, name]) => name);

function table(name: string, columns: string[], target = name): Table {
  return {
    name: { name },
    columns: columns.map((column) => ({ name: column, type: { name: 'BIGINT' }, nullable: true, comment: column })),
    primaryKey: [],
    indexes: [],
    foreignKeys: [{ name: 'FK', columns: columns.slice(0, 1), target: { name: target }, targetColumns: [] }],
    scripts: [],
  };
}

test('a focus draws its tables in full and their neighbours by their keys', async () => {
  const diagram = mermaidDiagram(schemaAt(join(repositoryRoot, 'fixtures/shop')), { focus: [{ name: 'PRODUCT' }] });
  await parseMermaid(diagram);
  expect(namesIn(diagram).sort()).toEqual(['CATEGORY', 'ORDER_LINE', 'PRODUCT', 'PRODUCT_DETAIL']);
  expect(diagram).toContain('VARCHAR SHELF');
  expect(diagram).not.toContain('QUANTITY');
  expect(diagram).toMatch(/t\d \|o--o\{ t0 : "CATEGORY_ID"/);
  expect(diagram).toMatch(/t0 \|\|--o\| t\d : "ID"/);
});

test('a join in a view ties tables that have no foreign key', async () => {
  const project = createProject();
  const view = 'views: { name: "full" references: { entity: "Team" left_field: "team_id" right_field: "id" } }';
  project.declare(entity('Team', ''), entity('Player', view, field('int64 team_id = 1')));
  const diagram = mermaidDiagram(schemaAt(project.cwd), { focus: [{ name: 'TEAM' }] });
  await parseMermaid(diagram);
  expect(diagram).toContain('t0 |o..o{ t1 : "TEAM_ID"');
});

test('a large schema is cut to what Mermaid will draw, and says so', async () => {
  const columns = Array.from({ length: 30 }, (_, n) => `COLUMN_${n}`.padEnd(60, 'X'));
  const tables = Array.from({ length: 200 }, (_, n) => table(`T${n}`, columns, 'T0'));
  const diagram = mermaidDiagram({ tables, views: [] });
  await parseMermaid(diagram);
  expect(diagram.length).toBeLessThan(50_000);
  const names = namesIn(diagram);
  expect(names.at(-1)).toBe(`${200 - (names.length - 1)} more not shown`);
});

test('any name parses, and brings no markup with it', async () => {
  const pieces = [
    ...'"`|<>{}[]%#;:@\\~_ \n9é名😀',
    'PK',
    'uk',
    'direction LR',
    'style',
    '%%{init:{}}%%',
    '</script>',
    'x',
  ];
  const name = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 4 }).map((parts) => parts.join(''));
  const property = fc.asyncProperty(name, name, async (tableName, column) => {
    const diagram = mermaidDiagram({ tables: [table(tableName, [column])], views: [] });
    await parseMermaid(diagram);
    expect(diagram).not.toMatch(/[`@<%]|direction LR/);
    expect(diagram.split('\n')).toHaveLength(5);
  });
  await fc.assert(property, { seed: 6, numRuns: 150 });
});
