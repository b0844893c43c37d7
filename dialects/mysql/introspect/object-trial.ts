import { wordsIn } from '../../../src/diff/adoption/alike.js';
import { ownPrefix } from '../../../src/model/own-names.js';
import type { SqlObject } from '../../../src/model/schema.js';
import { statementOf } from '../../../src/model/sql-object.js';
import type { StoredName } from '../../../src/sql/create-statement.js';
import { tokensIn } from '../../../src/sql/engine-text.js';
import { type Connection, StatementError } from '../../api/connection.js';
import { createSql } from '../../shared/plan/sql-objects.js';
import { qualify } from '../sql/syntax.js';
import { definitionQuery } from './sql-objects.js';

export function trialNameOf(object: SqlObject): StoredName {
  return { ...statementOf(object).name, name: `${ownPrefix}trial` };
}

/**
 * Makes a view or routine again under a trial name, and compares what the server prints of the two. No transaction
 * could undo that, so a dry run cannot tell. Neither can a user who may not create or read it.
 */
export async function isMadeFrom(
  connection: Connection,
  object: SqlObject,
  dryRun: boolean,
): Promise<boolean | undefined> {
  const { kind } = statementOf(object);
  if (dryRun || kind === 'sequence') return undefined;
  const read = async (name?: StoredName): Promise<string | undefined> => {
    const [row] = await connection.query(definitionQuery(object, name));
    if (!row?.definition) return undefined;
    return Object.values(row)
      .map((value) => wordsIn(tokensIn(String(value), object.dialect), object.dialect))
      .join('\n');
  };
  const trial = trialNameOf(object);
  const drop = `DROP ${kind.toUpperCase()} IF EXISTS ${qualify(trial)}`;
  try {
    await connection.execute([drop, createSql(object, 'CREATE', qualify(trial))]);
    const [actual, expected] = [await read(), await read(trial)];
    await connection.execute([drop]);
    return actual && expected ? actual === expected : undefined;
  } catch (error) {
    if (error instanceof StatementError && error.reason === 'refused') return undefined;
    throw error;
  }
}
