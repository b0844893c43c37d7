import type { PulledDatabase, PulledTable } from '../../../dialects/api/adoption.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import { displayName, keyOf } from '../../model/lookup.js';
import { shorten } from '../../model/naming.js';

/** The files of the `sql` folder. What belongs to a table that is not among `tables` is left out with it. */
export function sqlFilesFor(
  database: PulledDatabase,
  tables: readonly PulledTable[],
  dialect: Dialect,
): { name: string; text: string }[] {
  const omitted = new Set(database.tables.map(({ name }) => keyOf(name)));
  for (const { name } of tables) omitted.delete(keyOf(name));

  const taken = new Set<string>();
  return database.objects.flatMap(({ name, on, sql }) => {
    if (on && omitted.has(keyOf(on))) return [];
    const wanted = fileSafe(on ? `${displayName(on)}.${name}` : name);
    let label = wanted;
    // Some file systems ignore letter case.
    for (let attempt = 2; taken.has(label.toLowerCase()); attempt++) label = `${wanted}_${attempt}`;
    taken.add(label.toLowerCase());
    return { name: `${label}.${dialect.name}.sql`, text: terminated(sql) };
  });
}

function fileSafe(name: string): string {
  return shorten(name.replace(/[^\p{L}\p{N}_.-]+|^\./gu, '_'));
}

/** A semicolon must not land in a comment that ends the statement. */
function terminated(sql: string): string {
  return /(--|#)[^\n]*$/.test(sql) ? `${sql}\n;\n` : `${sql};\n`;
}
