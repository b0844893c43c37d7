import type { Connection } from '../../api/connection.js';
import { quote, text } from '../sql/syntax.js';
import type { Flavor } from '../variant.js';
import type { ColumnRow } from './columns.js';
import type { ForeignKeyRow, IndexRow, RuleRow } from './keys.js';

/** The table or view that a row of the catalog is about. */
export interface Owned {
  readonly schema: string;
  readonly table: string;
}

interface TableRow {
  readonly kind: string;
  readonly comment: string;
  readonly collation: string | null;
  readonly engine: string | null;
}

export interface CheckRow {
  readonly name: string;
  readonly level: 'Column' | 'Table';
  readonly clause: string;
}

export interface TriggerRow {
  readonly name: string;
  readonly timing: string;
  readonly event: string;
  readonly body: string | null;
}

export interface GrantRow {
  readonly grantee: string;
  readonly privilege: string;
  readonly grantable: string;
  readonly column: string | null;
}

/** Each query reads one table of information_schema: MariaDB makes a join by opening every table for every row. */
export class CatalogRows {
  constructor(
    private readonly connection: Pick<Connection, 'query'>,
    private readonly flavor: Flavor,
    private readonly schemas: readonly string[],
    /** Unset, all are read. */
    private readonly names?: readonly string[],
  ) {}

  narrowedTo(names: readonly string[]): CatalogRows {
    return new CatalogRows(this.connection, this.flavor, this.schemas, names);
  }

  tables(): Promise<(TableRow & Owned)[]> {
    return this.select('TABLES', {
      kind: 'TABLE_TYPE',
      comment: 'TABLE_COMMENT',
      collation: 'TABLE_COLLATION',
      engine: 'ENGINE',
    });
  }

  columns(): Promise<(ColumnRow & Owned)[]> {
    return this.select('COLUMNS', {
      name: 'COLUMN_NAME',
      position: 'ORDINAL_POSITION',
      type: 'COLUMN_TYPE',
      nullable: 'IS_NULLABLE',
      default: 'COLUMN_DEFAULT',
      extra: 'EXTRA',
      comment: 'COLUMN_COMMENT',
      collation: 'COLLATION_NAME',
      expression: 'GENERATION_EXPRESSION',
    });
  }

  indexes(): Promise<(IndexRow & Owned)[]> {
    return this.select('STATISTICS', {
      name: 'INDEX_NAME',
      position: 'SEQ_IN_INDEX',
      column: 'COLUMN_NAME',
      repeats: 'NON_UNIQUE',
      prefix: 'SUB_PART',
      order: 'COLLATION',
      method: 'INDEX_TYPE',
    });
  }

  foreignKeys(): Promise<(ForeignKeyRow & Owned)[]> {
    const fields = {
      name: 'CONSTRAINT_NAME',
      position: 'ORDINAL_POSITION',
      column: 'COLUMN_NAME',
      targetSchema: 'REFERENCED_TABLE_SCHEMA',
      targetTable: 'REFERENCED_TABLE_NAME',
      targetColumn: 'REFERENCED_COLUMN_NAME',
    };
    return this.select('KEY_COLUMN_USAGE', fields, 'REFERENCED_TABLE_NAME IS NOT NULL');
  }

  rules(): Promise<(RuleRow & Owned & { readonly target: string })[]> {
    return this.select('REFERENTIAL_CONSTRAINTS', {
      schema: 'CONSTRAINT_SCHEMA',
      name: 'CONSTRAINT_NAME',
      onUpdate: 'UPDATE_RULE',
      onDelete: 'DELETE_RULE',
      target: 'REFERENCED_TABLE_NAME',
    });
  }

  checks(): Promise<(CheckRow & Owned)[]> {
    const fields = { schema: 'CONSTRAINT_SCHEMA', name: 'CONSTRAINT_NAME', clause: 'CHECK_CLAUSE' };
    if (this.flavor.name === 'mariadb') return this.select('CHECK_CONSTRAINTS', { ...fields, level: 'LEVEL' });
    // Only this says whose check it is on MySQL, whose catalog is made of real tables.
    const joined =
      'CHECK_CONSTRAINTS JOIN information_schema.TABLE_CONSTRAINTS USING (CONSTRAINT_SCHEMA, CONSTRAINT_NAME)';
    return this.select(joined, { ...fields, level: "'Table'" }, "CONSTRAINT_TYPE = 'CHECK'");
  }

  triggers(): Promise<(TriggerRow & Owned)[]> {
    return this.select('TRIGGERS', {
      schema: 'EVENT_OBJECT_SCHEMA',
      table: 'EVENT_OBJECT_TABLE',
      name: 'TRIGGER_NAME',
      timing: 'ACTION_TIMING',
      event: 'EVENT_MANIPULATION',
      body: 'ACTION_STATEMENT',
    });
  }

  views(): Promise<({ readonly sql: string } & Owned)[]> {
    return this.select('VIEWS', { sql: 'VIEW_DEFINITION' });
  }

  /** Those of other users, which only an administrator sees. The migrator could not grant its own again. */
  async grants(): Promise<(GrantRow & Owned)[]> {
    const fields = { grantee: 'GRANTEE', privilege: 'PRIVILEGE_TYPE', grantable: 'IS_GRANTABLE' };
    const others = "CAST(REPLACE(GRANTEE, '''', '') AS BINARY) <> CAST(CURRENT_USER() AS BINARY)";
    return [
      ...(await this.select<GrantRow>('TABLE_PRIVILEGES', { ...fields, column: 'NULL' }, others)),
      ...(await this.select<GrantRow>('COLUMN_PRIVILEGES', { ...fields, column: 'COLUMN_NAME' }, others)),
    ];
  }

  private async select<Row>(
    source: string,
    fields: Readonly<Record<NoInfer<keyof Row>, string>> & Partial<Owned>,
    ...conditions: readonly string[]
  ): Promise<(Row & Owned)[]> {
    if (this.names?.length === 0) return [];
    const all = { schema: 'TABLE_SCHEMA', table: 'TABLE_NAME', ...fields };
    const selected = Object.entries(all).map(([alias, column]) => `${column} AS ${quote(alias)}`);
    const where = [
      oneOf(all.schema, this.schemas),
      ...(this.names ? [oneOf(all.table, this.names)] : []),
      ...conditions,
    ];
    return this.connection.query(
      `SELECT ${selected.join(', ')} FROM information_schema.${source} WHERE ${where.join(' AND ')}`,
    );
  }
}

/** Given one name, MariaDB goes straight to it instead of listing them all. */
function oneOf(column: string, names: readonly string[]): string {
  const list = names.map(text).join(', ');
  return names.length === 1 ? `${column} = ${list}` : `${column} IN (${list})`;
}
