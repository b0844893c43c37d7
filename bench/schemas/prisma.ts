import { enumsOf, type Table } from './shape.js';
import { type Column, type ColumnKind, columnsOf, indexesOf, referencesOf } from './stored.js';

const types: Record<ColumnKind, string> = {
  title: 'String @db.VarChar(80)',
  label: 'String? @db.VarChar(255)',
  count: 'Int @default(0)',
  serial: 'BigInt?',
  flag: 'Boolean @default(false)',
  price: 'Decimal? @db.Decimal(12, 2)',
  moment: 'DateTime? @db.Timestamptz(6)',
  note: 'String?',
  ratio: 'Float?',
  day: 'DateTime? @db.Date',
  data: 'Json?',
  stamp: 'DateTime? @db.Timestamp(6)',
  version: 'BigInt @default(0)',
  deleted: 'Boolean? @default(false)',
  owner: 'BigInt? @default(0)',
};

// With any other engine type, Prisma downloads a binary before it does anything.
const header = `generator client {
  provider = "prisma-client-js"
  engineType = "client"
}

datasource db {
  provider = "postgresql"
  url = env("DATABASE_URL")
}
`;

/** Without the views, which Prisma does not migrate. */
export function prismaSchema(tables: readonly Table[]): string {
  const relations = new Map(tables.map(({ name }) => [name, [] as string[]]));
  for (const table of tables) {
    for (const { name, target } of referencesOf(table)) {
      const relation = `${table.name}_${name}`;
      const key = `fields: [${name}], references: [id], onDelete: NoAction, onUpdate: NoAction`;
      relations.get(table.name)?.push(`to_${name} ${target}? @relation("${relation}", ${key})`);
      // Prisma requires both ends.
      relations.get(target)?.push(`${relation} ${table.name}[] @relation("${relation}")`);
    }
  }
  return [
    header,
    ...enumsOf(tables).map(({ name, values }) => block(`enum ${name}`, values)),
    ...tables.map((table) => model(table, relations.get(table.name) ?? [])),
  ].join('\n');
}

function model(table: Table, relations: readonly string[]): string {
  return block(`model ${table.name}`, [
    'id BigInt @id @default(autoincrement())',
    ...columnsOf(table).map((column) => `${column.name} ${typeOf(column)}`),
    ...relations,
    ...indexesOf(table).map(
      ({ name, columns, unique }) => `@@${unique ? 'unique' : 'index'}([${columns.join(', ')}], map: "${name}")`,
    ),
  ]);
}

function typeOf(column: Column): string {
  if (column.kind === 'enum') return `${column.of.name}?`;
  return column.kind === 'reference' ? 'BigInt?' : types[column.kind];
}

function block(head: string, lines: readonly string[]): string {
  return `${head} {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;
}

/** Chooses the WebAssembly schema engine. Prisma leaves its pool open, which would otherwise idle for ten seconds. */
export const prismaConfig = `import { PrismaPg } from '@prisma/adapter-pg';

export default {
  schema: 'schema.prisma',
  experimental: { adapter: true },
  engine: 'js',
  adapter: async () => new PrismaPg({ connectionString: process.env.DATABASE_URL, allowExitOnIdle: true }),
};
`;
