// Pieces of the queries behind `TableDetails`. `r.oid` is the table, and `tree` holds it with its partitions and heirs.

/** A JSON array with an object for each row, or NULL for none. Rows that say no more than `besides` are left out. */
export function listOf(select: string, besides: readonly string[] = []): string {
  const rest = besides.map((key) => ` - '${key}'`).join('');
  return `(SELECT jsonb_agg(item ORDER BY item::text) FROM (SELECT jsonb_strip_nulls(to_jsonb(found)) AS item
    FROM (${select}) found OFFSET 0) items WHERE item${rest} <> '{}')`;
}

export const columnName = (relation: string, number: string): string =>
  `(SELECT attname FROM pg_attribute WHERE attrelid = ${relation} AND attnum = ${number})`;

/** Each index `i` in the tree, with its row `c` of pg_class. */
export const indexes = `tree, LATERAL (SELECT * FROM pg_index WHERE indrelid = tree.oid OFFSET 0) i,
  LATERAL (SELECT * FROM pg_class WHERE oid = indexrelid OFFSET 0) c`;

export const indexColumns = `ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = indrelid AND (attnum = ANY (indkey::int2[])
  OR attnum = ANY (ARRAY(SELECT refobjsubid FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = indexrelid
    AND refclassid = 'pg_class'::regclass AND refobjid = indrelid))) ORDER BY attnum)`;
