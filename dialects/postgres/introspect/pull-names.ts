import { tokenize } from '../../../src/sql/tokens.js';
import type { PulledObject } from '../../api/adoption.js';
import type { Catalog } from '../../api/catalog.js';
import { lexicon } from '../sql/lexicon.js';
import { fold, quote, quoteStored } from '../sql/syntax.js';

/** Rewrites the server's own SQL for a database in which hope-db has folded the names of these tables and columns. */
export function nameFolder({ tables }: Catalog): (sql: string) => string {
  const columns = tables.flatMap((table) => table.columns);
  const names = [...tables.map(({ name }) => name.name), ...columns.map(({ name }) => name)];
  const folded = new Map(names.filter((name) => fold(name) !== name).map((name) => [quoteStored(name), quote(name)]));
  // A `column_definition` names its type as it is, so the entry that makes the type must too.
  for (const { nativeType } of columns) for (const { text } of tokenize(nativeType, lexicon)) folded.delete(text);

  function rewrite(sql: string, isBody: boolean): string {
    let [result, copied, previous] = ['', 0, ''];
    for (const { kind, text, key, start, end } of tokenize(sql, lexicon)) {
      const tag = kind === 'quoted' && previous === 'AS' && !isBody ? /^\$\w*\$/.exec(text)?.[0] : undefined;
      const name = previous === 'COLLATE' ? text : (folded.get(text) ?? text);
      result +=
        sql.slice(copied, start) + (tag ? tag + rewrite(text.slice(tag.length, -tag.length), true) + tag : name);
      [copied, previous] = [end, key];
    }
    return result + sql.slice(copied);
  }
  return (sql) => (folded.size > 0 ? rewrite(sql, false) : sql);
}

/**
 * The objects whose text differs between this database and a new one, and those that use them. One SQL file could not
 * serve both databases.
 */
export function respelledObjects(objects: readonly PulledObject[], folded: (sql: string) => string): PulledObject[] {
  const respelled = new Set(objects.filter(({ sql }) => folded(sql) !== sql));
  for (const { name, on } of respelled) {
    const own = name.split('.').at(-1) ?? name;
    const uses = ({ sql }: PulledObject): boolean =>
      [...tokenize(sql, lexicon)].some(({ text }) => text === own || text === quoteStored(own));
    if (!on) for (const user of objects.filter(uses)) respelled.add(user);
  }
  return objects.filter((object) => respelled.has(object));
}
