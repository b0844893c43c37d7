/**
 * Citus leaves `COLLATE "default"` out of what it sends to the workers, which would then compare by the column's own
 * collation. Text that is printed and read again has the default one without saying so.
 */
export function inDefaultCollation(value: string, type: string): string {
  return `CAST(textin(textout(CAST(${value} AS text))) AS ${type}) COLLATE "default"`;
}
