import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Table } from '../../src/model/schema.js';
import type { DiagramLink } from '../../src/schema-docs/diagram-links.js';
import { layOut } from '../../src/schema-docs/layout.js';

function tableNamed(name: string): Table {
  return { name: { name }, columns: [], primaryKey: [], indexes: [], foreignKeys: [], scripts: [] };
}

const sized = (tables: Table[]) => new Map(tables.map((table) => [table, { width: 100, height: 30 }]));
const linking = (from: Table, to: Table): DiagramLink => ({ from, to, columns: [], kind: 'manyToOne', optional: true });

test('any links, with cycles, loops and twins, leave every table inside the drawing', () => {
  const tables = [...'ABCDEF'].map(tableNamed);
  const sizes = sized(tables);
  const end = fc.constantFrom(...tables);
  const link = fc.tuple(end, end).map(([from, to]) => linking(from, to));
  const property = fc.property(fc.array(link, { maxLength: 16, size: 'max' }), (links) => {
    const { width, height, components } = layOut(sizes, links);
    const corners = components.flatMap(({ x, y, boxes }) =>
      [...boxes.values()].map((box) => ({ x: x + box.x, y: y + box.y })),
    );
    expect(corners.filter(({ x, y }) => x >= 0 && y >= 0 && x + 100 <= width && y + 30 <= height)).toHaveLength(6);
    const routes = components.flatMap((component) => [...component.routes.values()]);
    expect(routes).toHaveLength(links.length);
    expect(routes.flat().every(({ x, y }) => Number.isFinite(x + y))).toBe(true);
  });
  fc.assert(property, { seed: 6, numRuns: 60 });
});

test('a large component keeps all its links, though only a tree of them shapes it', () => {
  const hub = tableNamed('HUB');
  const chain = Array.from({ length: 200 }, (_, n) => tableNamed(`T${n}`));
  const links = chain.flatMap((from, n) => [linking(from, hub), linking(from, chain[n - 1] ?? hub)]);
  const { components } = layOut(sized([hub, ...chain]), links);
  expect(components.map(({ boxes, routes, unrouted }) => [boxes.size, routes.size, unrouted.size])).toEqual([
    [201, 400, 200],
  ]);
});
