import { enumsOf, type Sources, type Table, targetsOf } from './shape.js';
import { type Column, type ColumnKind, columnsOf, indexesOf, viewQuery } from './stored.js';

const bigint = "bigint({ mode: 'bigint' })";
const builders: Record<ColumnKind, string> = {
  title: 'varchar({ length: 80 }).notNull()',
  label: 'varchar({ length: 255 })',
  count: 'integer().notNull().default(0)',
  serial: bigint,
  flag: 'boolean().notNull().default(false)',
  price: 'numeric({ precision: 12, scale: 2 })',
  moment: 'timestamp({ withTimezone: true })',
  note: 'text()',
  ratio: 'doublePrecision()',
  day: 'date()',
  data: 'jsonb()',
  stamp: 'timestamp()',
  // As numbers: drizzle-kit cannot store a default of `0n`, and `push` sets one of SQL again on every run.
  version: "bigint({ mode: 'number' }).notNull().default(0)",
  deleted: 'boolean().default(false)',
  owner: "bigint({ mode: 'number' }).default(0)",
};

const imports = `import { sql } from 'drizzle-orm';
import { bigint, boolean, date, doublePrecision, index, integer, jsonb, numeric, pgEnum, pgTable, pgView, text, timestamp, uniqueIndex, varchar } from 'drizzle-orm/pg-core';
`;

/** One file, which drizzle-kit reads much faster than a file for each table. */
export function drizzleSources(tables: readonly Table[]): Sources {
  const enums = enumsOf(tables).map(
    ({ name, values }) => `export const ${name} = pgEnum('${name}', ${JSON.stringify(values)});`,
  );
  return {
    'schema.ts': [imports, ...enums, ...tables.map(declaration), ...tables.flatMap(viewDeclaration)].join('\n'),
  };
}

/** What `db.query` needs beside chained tables. */
export function drizzleRelations(tables: readonly Table[]): Sources {
  const declarations = tables.map((table) => {
    const [name, parent, child] = [table.name, targetsOf(table)[0], childOf(table.name, tables)];
    const members = [
      parent && `parent: one(s.${parent}, { fields: [s.${name}.parent_id], references: [s.${parent}.id] })`,
      child && `children: many(s.${child})`,
    ].filter(Boolean);
    return `export const ${name}Relations = relations(s.${name}, ({ one, many }) => ({ ${members.join(', ')} }));`;
  });
  const head = "import { relations } from 'drizzle-orm';\nimport * as s from './schema.js';";
  return { 'relations.ts': `${head}\n\nexport * from './schema.js';\n${declarations.join('\n')}\n` };
}

export function childOf(name: string, tables: readonly Table[]): string | undefined {
  return tables.find((table) => targetsOf(table).includes(name))?.name;
}

function declaration(table: Table): string {
  const columns = columnsOf(table).map((column) => `  ${column.name}: ${builder(column)},`);
  const indexes = indexesOf(table).map(
    ({ name, columns, unique }) =>
      `  ${unique ? 'uniqueIndex' : 'index'}('${name}').on(${columns.map((column) => `table.${column}`).join(', ')}),`,
  );
  return `export const ${table.name} = pgTable('${table.name}', {
  id: ${bigint}.primaryKey().generatedByDefaultAsIdentity(),
${columns.join('\n')}
}, (table) => [
${indexes.join('\n')}
]);
`;
}

function builder(column: Column): string {
  if (column.kind === 'enum') return `${column.of.name}()`;
  return column.kind === 'reference' ? `${bigint}.references(() => ${column.target}.id)` : builders[column.kind];
}

function viewDeclaration(table: Table): string[] {
  const { view } = table;
  return view ? [`export const ${view.name} = pgView('${view.name}', {}).as(sql\`${viewQuery(table, view)}\`);`] : [];
}
