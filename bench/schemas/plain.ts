import type { Table } from './shape.js';

const kinds = ['title', 'label', 'count', 'serial', 'flag', 'price', 'moment', 'note'] as const;
const indexed = [['title0'], ['count2', 'serial3'], ['moment6']];

export type PlainKind = (typeof kinds)[number];

export const plainFields = [...kinds, ...kinds, ...kinds]
  .slice(0, 19)
  .map((kind, at) => ({ name: `${kind}${at}`, kind }));

/** A table of 20 columns and 3 indexes, for the jobs whose queries name its columns. */
export function plainTable(number: number): Table {
  const name = `t${number}`;
  const indexes = indexed.map((columns, at) => ({ name: `${name}_index${at}`, columns }));
  return { name, fields: plainFields, wires: [], indexes };
}

/** Chains of ten plain tables, in which each refers to the one before. */
export function chainedTables(count: number): Table[] {
  return Array.from({ length: count }, (_, number) => {
    const table = plainTable(number);
    const parent = { name: 'parent', kind: 'reference', target: `t${number - 1}`, inverse: 'children' } as const;
    return number % 10 === 0 ? table : { ...table, fields: [...table.fields, parent] };
  });
}
