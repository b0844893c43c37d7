import type { Adoption, PulledObject } from '../../../dialects/api/adoption.js';
import type { Connection } from '../../../dialects/api/connection.js';
import { objectsAlike } from '../../diff/adoption/alike.js';
import { findObject } from '../../drift/objects.js';
import { groupBy } from '../../group-by.js';
import type { SqlObject } from '../../model/schema.js';
import { statementOf } from '../../model/sql-object.js';
import { readCreate } from '../../sql/create-statement.js';
import { nameOf } from '../../sql/engine-text.js';

/** How what a database has under an object's name compares with the object's text. */
export type Likeness = 'same' | 'different' | 'unknown';

/** By the objects' texts. Those that the database lacks are left out. */
export async function likenessesOf(
  connection: Connection,
  objects: readonly SqlObject[],
  adoption: Adoption,
  dryRun: boolean,
): Promise<Map<string, Likeness>> {
  const likenesses = new Map<string, Likeness>();
  if (objects.length === 0) return likenesses;
  const pulled = groupBy((await adoption.pull(connection, true)).objects, ({ name }) => bareName(name));

  async function compare(object: SqlObject): Promise<boolean | undefined> {
    const namesakes = asNamesakes(pulled.get(bareName(statementOf(object).name.name)) ?? [], object);
    if (!keepsText(object)) {
      return namesakes.some((it) => objectsAlike(it, object)) || adoption.isMadeFrom?.(connection, object, dryRun);
    }
    return namesakes.length > 0 ? namesakes.some((it) => wordsOf(it) === wordsOf(object)) : undefined;
  }

  for (const object of objects) {
    if (likenesses.has(object.sql) || !(await findObject(connection, object))) continue;
    const isSame = await compare(object);
    likenesses.set(object.sql, isSame === undefined ? 'unknown' : isSame ? 'same' : 'different');
  }
  return likenesses;
}

/** `pull` may put a schema before the name. */
function bareName(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1).toLowerCase();
}

function asNamesakes(pulled: readonly PulledObject[], object: SqlObject): SqlObject[] {
  const { kind, name } = statementOf(object);
  return pulled.flatMap(({ sql }) => {
    const statement = readCreate(sql, object.dialect);
    return statement?.kind === kind && statement.name.schema === name.schema ? { ...object, sql } : [];
  });
}

/** The engine stores these as they were written, and rewrites all others. */
function keepsText(object: SqlObject): boolean {
  return object.dialect === 'sqlite' || (object.dialect !== 'postgres' && statementOf(object).kind === 'trigger');
}

/** Without layout, the quotes around names, and what the engine does not keep: a trigger's definer and its place. */
function wordsOf(object: SqlObject): string {
  return statementOf(object)
    .rest.map((token) => nameOf(token, object.dialect)?.toLowerCase() ?? token.text)
    .join(' ')
    .replace(/ for each row( (follows|precedes) \S+)?/, '');
}
