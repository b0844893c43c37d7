import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { XMLParser } from 'fast-xml-parser';
import { describe, expect, test } from 'vitest';
import { catalogOf, type EngineCatalog } from './support/catalog.js';
import type { EngineName } from './support/clients.js';
import { describeEngines } from './support/engines.js';
import { createProject } from './support/project.js';

const corpus = process.env.HOPE_DB_CORPUS;

interface XmlColumn {
  name: string;
  type: string;
  remarks?: string;
  autoIncrement?: string;
  defaultValue?: string;
  defaultValueNumeric?: string;
  defaultValueBoolean?: string;
  constraints?: { nullable?: string; primaryKey?: string; unique?: string };
}

interface XmlChangeSet {
  createTable: { tableName: string; remarks?: string; column: XmlColumn[] };
  addUniqueConstraint?: { columnNames: string }[];
  createIndex?: { unique?: string; column: { name: string }[] }[];
}

/** What both sides say of a table, with names in upper case. SQLite has no comments. */
interface TableFacts {
  comment: unknown;
  columns: Record<'name' | 'type' | 'nullable' | 'default' | 'comment' | 'autoIncrement', unknown>[];
  uniqueKeys: string[];
  indexes: string[];
  primaryKey: string;
}

/** Liquibase's types as each engine's catalog spells them. */
const typeSpellings: Record<EngineName, Record<string, string>> = {
  postgres: {
    VARCHAR: 'character varying',
    INT: 'integer',
    DECIMAL: 'numeric',
    CLOB: 'text',
    DATETIME: 'timestamp without time zone',
    TIMESTAMP: 'timestamp without time zone',
  },
  mariadb: {
    INT: 'int(11)',
    BIGINT: 'bigint(20)',
    BOOLEAN: 'tinyint(1)',
    CLOB: 'longtext',
    DATETIME: 'datetime(6)',
    TIMESTAMP: 'datetime(6)',
  },
  mysql: { BOOLEAN: 'tinyint(1)', CLOB: 'longtext', DATETIME: 'datetime(6)', TIMESTAMP: 'datetime(6)' },
  sqlite: { INT: 'integer', CLOB: 'text', DATETIME: 'timestamp' },
};

function changeSetsOf(folder: string): XmlChangeSet[] {
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    isArray: (name) => ['changeSet', 'column', 'addUniqueConstraint', 'createIndex'].includes(name),
  });
  return parser.parse(readFileSync(join(folder, 'apihug-changelog.xml'), 'utf8')).databaseChangeLog.changeSet;
}

function factsOfXml(changeSet: XmlChangeSet, engine: EngineName): TableFacts {
  const { createTable, addUniqueConstraint = [], createIndex = [] } = changeSet;
  const having = (flag: 'primaryKey' | 'unique') =>
    createTable.column.filter((column) => column.constraints?.[flag] === 'true').map(({ name }) => name);
  const indexes = (unique: boolean) =>
    createIndex
      .filter((index) => (index.unique === 'true') === unique)
      .map((index) => index.column.map(({ name }) => name).join());
  const primaryKey = having('primaryKey').join();
  const unique = [...having('unique'), ...addUniqueConstraint.map((key) => key.columnNames), ...indexes(true)];
  return {
    comment: engine === 'sqlite' ? undefined : createTable.remarks,
    columns: createTable.column.map((column) => columnOfXml(column, engine)),
    primaryKey,
    uniqueKeys: [...new Set(unique)].filter((columns) => columns !== primaryKey).sort(),
    indexes: indexes(false).sort(),
  };
}

function columnOfXml(column: XmlColumn, engine: EngineName): TableFacts['columns'][number] {
  const autoIncrement = column.autoIncrement === 'true';
  // Only an INTEGER key counts up on SQLite, and it has 64 bits.
  const type = autoIncrement && engine === 'sqlite' ? 'INT' : column.type;
  const written = column.defaultValue ?? column.defaultValueNumeric ?? column.defaultValueBoolean;
  const isFlag = written !== undefined && type === 'BOOLEAN' && engine !== 'postgres';
  return {
    name: column.name,
    type: type.replace(/^\w+/, (name) => typeSpellings[engine][name] ?? name.toLowerCase()),
    nullable: column.constraints?.nullable !== 'false',
    default: isFlag ? String(Number(written === 'true')) : written,
    comment: engine === 'sqlite' ? undefined : column.remarks,
    autoIncrement,
  };
}

function factsOfCatalog(catalog: EngineCatalog, table: EngineCatalog['tables'][number]): TableFacts {
  const columns = catalog.columns.filter((row) => row.table === table.table);
  const indexes = catalog.indexes.filter((row) => row.table === table.table);
  const listed = (unique: boolean, primary: boolean) =>
    indexes
      .filter((row) => isSet(row.unique) === unique && isSet(row.primary) === primary)
      .map((row) => String(row.columns).toUpperCase())
      .sort();
  return {
    comment: table.comment || undefined,
    columns: columns.map((row) => ({
      name: String(row.name).toUpperCase(),
      type: String(row.type).toLowerCase(),
      nullable: isSet(row.nullable),
      default:
        row.default === null || row.default === 'NULL'
          ? undefined
          : String(row.default).replace(/^'(.*)'(::.+)?$/, '$1'),
      comment: row.comment || undefined,
      autoIncrement: Boolean(row.extra) || (isSet(row.pk) && isSet(table.autoincrement)),
    })),
    primaryKey: listed(true, true)[0] ?? columns.flatMap((row) => (isSet(row.pk) ? [row.name] : [])).join(),
    uniqueKeys: listed(true, false),
    indexes: listed(false, false),
  };
}

function isSet(flag: unknown): boolean {
  return Number(flag) === 1;
}

describe.skipIf(!corpus)("ApiHug's sample projects (HOPE_DB_CORPUS)", () => {
  describeEngines('a first migration', (engine) => {
    test.each([
      ['rad', 11],
      ['student', 1],
    ])("%s gives the %i tables of ApiHug's own changelog, and nothing more to do", async (name, tableCount) => {
      const folder = join(corpus ?? '', name);
      const proto = ['--proto', join(folder, 'proto')];
      const [project, db] = [createProject(), await engine.createDatabase()];
      await project.ok('diff', '--write', 'init', ...proto);
      await project.ok('migrate', '--url', db.url);

      const catalog = await catalogOf(db);
      const actual = catalog.tables.map((table) => [String(table.table).toUpperCase(), factsOfCatalog(catalog, table)]);
      const expected = changeSetsOf(folder).map((set) => [set.createTable.tableName, factsOfXml(set, engine.name)]);
      expect(expected).toHaveLength(tableCount);
      expect(Object.fromEntries(actual)).toEqual(Object.fromEntries(expected));
      expect(catalog.views).toEqual([]);

      await project.ok('diff', '--exit-code', ...proto);
      await project.ok('diff', '--write', 'again', ...proto);
      expect(project.changelog()).toHaveLength(1);
      const ledger = await db.query('SELECT * FROM hope_db_ledger');
      await project.ok('migrate', '--url', db.url);
      expect(await db.query('SELECT * FROM hope_db_ledger')).toEqual(ledger);
      expect(await catalogOf(db)).toEqual(catalog);
    });
  });
});
