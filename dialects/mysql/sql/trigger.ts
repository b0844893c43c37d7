import { tokensIn } from '../../../src/sql/engine-text.js';

/** A CREATE TRIGGER up to FOR EACH ROW, and its body. A FOLLOWS or PRECEDES between them is in neither. */
export function triggerParts(sql: string): { head: string; body: string } | undefined {
  const tokens = tokensIn(sql, 'mysql');
  const row = tokens.findIndex(({ key }, at) => key === 'ROW' && tokens[at - 1]?.key === 'EACH');
  const body = tokens[row + (['FOLLOWS', 'PRECEDES'].includes(tokens[row + 1]?.key ?? '') ? 3 : 1)];
  return row >= 0 && body ? { head: sql.slice(0, tokens[row]?.end), body: sql.slice(body.start) } : undefined;
}
