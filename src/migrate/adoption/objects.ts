import type { Catalog } from '../../../dialects/api/catalog.js';
import type { Connection } from '../../../dialects/api/connection.js';
import { objectsAlike, wordsIn } from '../../diff/adoption/alike.js';
import type { MadeChange } from '../../diff/change.js';
import type { SqlObject } from '../../model/schema.js';
import { statementOf } from '../../model/sql-object.js';
import { tokensIn, unquoted } from '../../sql/engine-text.js';
import { isRoutine } from '../../sql/routine.js';

export async function definitionsOf(
  connection: Connection,
  objects: readonly SqlObject[],
): Promise<Catalog['objectDefinitions']> {
  const found: [name: string, definition: string][] = [];
  for (const object of objects) {
    const [row] = await connection.query(connection.dialect.objects.definitionQuery(object));
    if (row) found.push([object.name, String(row.definition ?? '')]);
  }
  return Object.fromEntries(found);
}

/** An object that someone has changed since its entry ran gets another text, so that the plan replaces it. */
export function objectAsFound(object: SqlObject, definition: string | undefined): MadeChange | [] {
  if (definition === undefined) return [];
  const sql = isAsWritten(object, definition) ? object.sql : `${object.sql}\n/* changed since */`;
  return { kind: 'createObject', object: { ...object, sql } };
}

/** By the body. What holds data, or cannot be replaced while tables use it, is taken to be as its entry made it. */
function isAsWritten(object: SqlObject, definition: string): boolean {
  const { dialect, sql } = object;
  const statement = statementOf(object);
  if (dialect === 'sqlite') return objectsAlike(object, { ...object, sql: definition });
  if (!isRoutine(statement) && statement.kind !== 'view' && statement.kind !== 'trigger') return true;
  if (statement.kind === 'aggregate') return true;

  const [found, written] = [tokensIn(definition.replace(/;\s*$/, ''), dialect), tokensIn(sql, dialect)];
  if (dialect !== 'postgres') return definition !== '' && wordsIn(written, dialect).endsWith(wordsIn(found, dialect));
  const body =
    isRoutine(statement) && found.find(({ text }, at) => text.startsWith('$') && found[at - 1]?.key === 'AS');
  if (body) return written.some((token) => token.kind === 'quoted' && unquoted(token).trim() === unquoted(body).trim());
  // The engine's text is followed by its settings.
  const start = statement.kind === 'view' ? statement.rest.findIndex(({ key }) => key === 'AS') + 1 : 0;
  return wordsIn(found, dialect).includes(wordsIn(statement.rest.slice(start), dialect));
}
