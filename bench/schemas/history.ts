import type { SimpleFaker } from '@faker-js/faker';
import type { Field, Index, Table } from './shape.js';
import { randomIndex, seeded, variedTables } from './varied.js';

export type Edit = { readonly table: string } & (
  | { readonly type: 'addColumn'; readonly field: Field }
  | { readonly type: 'addIndex' | 'dropIndex'; readonly index: Index }
);

/** What one changelog file does. */
export interface Step {
  readonly created: readonly Table[];
  readonly edit?: Edit;
  /** All tables after it. */
  readonly tables: readonly Table[];
}

export interface History {
  readonly steps: readonly Step[];
  /** The tables at its end. */
  readonly tables: readonly Table[];
}

const widest = 40;

/** The tables are created at an even pace, and each file after the first also edits an older table. */
export function variedHistory(tableCount: number, fileCount: number): History {
  const random = seeded(2);
  const planned = variedTables(tableCount);
  const steps: Step[] = [];
  let tables: readonly Table[] = [];
  for (let number = 0; number < fileCount; number++) {
    const created = planned.slice(tables.length, Math.ceil(((number + 1) * tableCount) / fileCount));
    const edit = number > 0 ? randomEdit(random, random.helpers.arrayElement(tables), number) : undefined;
    tables = [...tables.map((table) => (table.name === edit?.table ? edited(table, edit) : table)), ...created];
    steps.push({ created, edit, tables });
  }
  return { steps, tables };
}

function randomEdit(random: SimpleFaker, table: Table, step: number): Edit {
  if (table.fields.length < widest && random.datatype.boolean(0.6)) {
    const kind = random.helpers.arrayElement(['label', 'count', 'serial', 'flag', 'price', 'moment', 'note'] as const);
    return { type: 'addColumn', table: table.name, field: { name: `${kind}${table.fields.length}`, kind } };
  }
  const index = table.indexes.length < 3 && randomIndex(random, table, `${table.name}_later${step}`);
  if (index) return { type: 'addIndex', table: table.name, index: { ...index, unique: false } };
  return { type: 'dropIndex', table: table.name, index: random.helpers.arrayElement(table.indexes) };
}

function edited(table: Table, edit: Edit): Table {
  switch (edit.type) {
    case 'addColumn':
      return { ...table, fields: [...table.fields, edit.field] };
    case 'addIndex':
      return { ...table, indexes: [...table.indexes, edit.index] };
    case 'dropIndex':
      return { ...table, indexes: table.indexes.filter((index) => index !== edit.index) };
  }
}
