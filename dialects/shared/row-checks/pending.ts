import { storedValues } from '../../../src/diff/enums.js';
import { newlyWritten } from '../../../src/diff/objects/edits.js';
import type { Transition } from '../../../src/diff/transition/transition.js';
import type { Column, Table } from '../../../src/model/schema.js';
import { statementOf } from '../../../src/model/sql-object.js';
import { type Expression, expressionSql } from '../../../src/sql/expression.js';
import { lexiconFor, tokenize } from '../../../src/sql/tokens.js';
import type { Dialect } from '../../api/dialect.js';
import { newTables } from '../plan/context.js';

/** The types and functions that a transition makes or changes. A row check runs before it, and so cannot use them. */
export class Pending {
  #names?: ReadonlySet<string>;

  /** Finding the names takes the whole schema, and few plans ask. */
  constructor(private readonly findNames: () => readonly string[] = () => []) {}

  static of(transition: Transition, { operands, dbms }: Dialect): Pending {
    return new Pending(() => [
      ...(operands?.overLabels ? changedEnumTypes(transition) : []),
      ...newlyWritten(transition, dbms).map((object) => statementOf(object).name.name),
    ]);
  }

  isNeededBy(expression: Expression): boolean {
    const { functions, types } = namesIn(expression);
    return [...functions, ...types].some((name) => this.#has(name));
  }

  isNeededFor({ type }: Column): boolean {
    return type.native !== undefined && this.isNeededBy(`NULL::${type.native}`);
  }

  #has(name: string): boolean {
    this.#names ??= new Set(this.findNames().map((it) => it.toLowerCase()));
    return this.#names.has(name);
  }
}

/** Functions, and words before a parenthesis, that only give a value. Any other may use up a sequence, or write. */
const harmless = new Set(
  `abs and array as case cast ceil coalesce concat curdate current_timestamp date date_trunc datetime else floor
  gen_random_uuid hex in json_array json_object lower md5 not now or rand random randomblob replace round strftime substr
  then timezone unixepoch upper utc_date utc_timestamp uuid uuid_to_bin uuidv4 uuidv7 when`.split(/\s+/),
);

/** Whether a row check may evaluate a `default_sql`. It does so for each row, since it need not be one constant. */
export function canTryDefault(sql: string, pending: Pending): boolean {
  const takesNextValue = /\bnext\s+value\b|\.\s*nextval\b/i.test(sql);
  return !takesNextValue && !pending.isNeededBy(sql) && namesIn(sql).functions.every((name) => harmless.has(name));
}

function namesIn(expression: Expression): { functions: string[]; types: string[] } {
  const sql = expressionSql(expression, () => "''");
  const tokens = [...tokenize(sql, lexiconFor(sql))];
  const where = (test: (at: number) => boolean): string[] =>
    tokens.flatMap(({ kind, text }, at) =>
      kind !== 'symbol' && !text.startsWith("'") && test(at) ? text.replace(/["`]/g, '').toLowerCase() : [],
    );
  return {
    functions: where((at) => tokens[at + 1]?.key === '('),
    types: where((at) => [':', 'AS', '.'].includes(tokens[at - 1]?.key ?? '') || tokens[at + 1]?.text[0] === "'"),
  };
}

function changedEnumTypes(transition: Transition): string[] {
  const wanted = enumTypesOf(newTables(transition));
  if (wanted.size === 0) return [];
  const had = enumTypesOf(transition.before.tables());
  return [...wanted].flatMap(([identity, name]) => (had.has(identity) ? [] : name));
}

/** The name of each enum type, by all that there is to it. */
function enumTypesOf(tables: Iterable<Table>): Map<string, string> {
  const types = new Map<string, string>();
  for (const { name, columns } of tables) {
    for (const { enum: it } of columns) {
      if (it?.native !== undefined) types.set(JSON.stringify([name.schema, it.native, storedValues(it)]), it.native);
    }
  }
  return types;
}
