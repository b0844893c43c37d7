import type { Connection } from '../../api/connection.js';
import { stringValue } from '../sql/strings.js';
import { qualify, quote } from '../sql/syntax.js';

/** What it needs of a row of information_schema.COLUMNS. */
type ColumnRow = Readonly<Record<'schema' | 'table' | 'name' | 'type' | 'extra', string> & { default: string | null }>;

const shownDefault = /^\S+(?: NOT NULL)? DEFAULT (?:(0x\w+)|'((?:[^'\\]|''|\\.)*)')/;

/**
 * MySQL's information_schema ends a literal default of bytes at its first zero byte, and SHOW CREATE TABLE does not.
 * hope-db writes such defaults as expressions, so only tables that others made cost a query.
 */
export async function withWholeBinaryDefaults<Row extends ColumnRow>(
  connection: Pick<Connection, 'query'>,
  rows: readonly Row[],
  isView: (row: Row) => boolean,
): Promise<Row[]> {
  const statements = new Map<string, string>();
  async function wholeDefault({ schema, table, name }: ColumnRow): Promise<string | undefined> {
    const qualified = qualify({ schema, name: table });
    const statement =
      statements.get(qualified) ??
      String((await connection.query(`SHOW CREATE TABLE ${qualified}`))[0]?.['Create Table']);
    statements.set(qualified, statement);
    const [, hex, body] = shownDefault.exec(statement.split(`\n  ${quote(name)} `)[1] ?? '') ?? [];
    return body ? `0x${Buffer.from(stringValue(body)).toString('hex').toUpperCase()}` : hex;
  }

  const whole: Row[] = [];
  for (const row of rows) {
    const mayBeCut = /^(var)?binary/.test(row.type) && row.default?.startsWith('0x') && !row.extra.includes('DEFAULT');
    whole.push(mayBeCut && !isView(row) ? { ...row, default: (await wholeDefault(row)) ?? row.default } : row);
  }
  return whole;
}
