import type { Connection } from '../../api/connection.js';
import { qualify, quote } from '../sql/syntax.js';

const lost = '????';

/**
 * In an expression, MariaDB's information_schema has a question mark for each byte of a character such as an emoji.
 * SHOW CREATE TABLE has the character. `rows` are columns or checks, and `keyOf` says where one has an expression.
 */
export async function withLostCharacters<Row extends Readonly<Record<'schema' | 'table' | 'name', string>>>(
  connection: Pick<Connection, 'query'>,
  rows: readonly Row[],
  keyOf: (row: Row) => keyof Row | undefined,
): Promise<Row[]> {
  const whole: Row[] = [];
  for (const row of rows) {
    const key = keyOf(row);
    const sql = key && row[key];
    if (key === undefined || typeof sql !== 'string' || !sql.includes(lost)) {
      whole.push(row);
      continue;
    }
    const [shown] = await connection.query(`SHOW CREATE TABLE ${qualify({ schema: row.schema, name: row.table })}`);
    const starts = [`  ${quote(row.name)} `, `  CONSTRAINT ${quote(row.name)} `];
    const lines = String(shown?.['Create Table']).split('\n');
    const own = lines.filter((line) => starts.some((start) => line.startsWith(start)));
    whole.push({ ...row, [key]: originalIn(own.join('\n'), sql) ?? sql });
  }
  return whole;
}

/** The part of `text` that information_schema would give as `reported`. */
function originalIn(text: string, reported: string): string | undefined {
  const characters = [...text].map((character) => ({ character, shown: character.length > 1 ? lost : character }));
  const start = characters
    .map(({ shown }) => shown)
    .join('')
    .indexOf(reported);
  if (start < 0) return undefined;
  let [at, original] = [0, ''];
  for (const { character, shown } of characters) {
    if (at >= start && at < start + reported.length) original += character;
    at += shown.length;
  }
  return original;
}
