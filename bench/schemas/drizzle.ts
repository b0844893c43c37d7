import type { Kind, Sources, Table } from './shape.js';

const builders: Record<Kind, string> = {
  title: 'varchar({ length: 80 }).notNull()',
  label: 'varchar({ length: 255 })',
  count: 'integer().notNull().default(0)',
  serial: "bigint({ mode: 'bigint' })",
  flag: 'boolean().notNull().default(false)',
  price: 'numeric({ precision: 12, scale: 2 })',
  moment: 'timestamp({ withTimezone: true })',
  note: 'text()',
};

/** One file, which drizzle-kit reads much faster than a file for each table. */
export function drizzleSources(tables: readonly Table[]): Sources {
  const imports = 'bigint, boolean, index, integer, numeric, pgTable, text, timestamp, varchar';
  return { 'schema.ts': `import { ${imports} } from 'drizzle-orm/pg-core';\n\n${tables.map(declaration).join('\n')}` };
}

/** What `db.query` needs beside the tables. */
export function drizzleRelations(tables: readonly Table[]): Sources {
  const declarations = tables.map(({ name, parent }) => {
    const child = tables.find((table) => table.parent === name)?.name;
    const members = [
      parent && `parent: one(s.${parent}, { fields: [s.${name}.parentId], references: [s.${parent}.id] })`,
      child && `children: many(s.${child})`,
    ].filter(Boolean);
    return `export const ${name}Relations = relations(s.${name}, ({ one, many }) => ({ ${members.join(', ')} }));`;
  });
  const imports = "import { relations } from 'drizzle-orm';\nimport * as s from './schema.js';";
  return { 'relations.ts': `${imports}\n\nexport * from './schema.js';\n${declarations.join('\n')}\n` };
}

function declaration({ name, columns, indexes, parent }: Table): string {
  const reference = parent && `  parentId: bigint({ mode: 'bigint' }).references(() => ${parent}.id),\n`;
  return `export const ${name} = pgTable('${name}', {
  id: bigint({ mode: 'bigint' }).primaryKey().generatedByDefaultAsIdentity(),
${columns.map((column) => `  ${column.name}: ${builders[column.kind]},`).join('\n')}
${reference ?? ''}}, (table) => [
${indexes.map((index) => `  index('${index.name}').on(${index.columns.map((column) => `table.${column}`).join(', ')}),`).join('\n')}
]);
`;
}
