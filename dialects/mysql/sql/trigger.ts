import { tokensIn } from '../../../src/sql/engine-text.js';

/** A CREATE TRIGGER up to FOR EACH ROW, its body, and the FOLLOWS, PRECEDES or mere space between them. */
export function triggerParts(sql: string): Record<'head' | 'order' | 'body', string> | undefined {
  const tokens = tokensIn(sql, 'mysql');
  const row = tokens.findIndex(({ key }, at) => key === 'ROW' && tokens[at - 1]?.key === 'EACH');
  const body = tokens[row + (['FOLLOWS', 'PRECEDES'].includes(tokens[row + 1]?.key ?? '') ? 3 : 1)];
  const end = tokens[row]?.end;
  if (end === undefined || !body) return undefined;
  return { head: sql.slice(0, end), order: sql.slice(end, body.start), body: sql.slice(body.start) };
}
