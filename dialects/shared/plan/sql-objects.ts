import { isEdited, objectEdits } from '../../../src/diff/objects/edits.js';
import { closureOf, namesInTable, usedFirst, uses } from '../../../src/diff/objects/order.js';
import type { TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import { throwIfErrors } from '../../../src/errors.js';
import { displayName } from '../../../src/model/lookup.js';
import type { ObjectName, SqlObject, Table } from '../../../src/model/schema.js';
import {
  fileNameOf,
  isAmong,
  isView,
  labelOf,
  mentionsOf,
  objectsOn,
  statementOf,
} from '../../../src/model/sql-object.js';
import { unmarked } from '../../../src/model/stored-names.js';
import type { Names } from '../../../src/sql/mentions.js';
import { isRoutine } from '../../../src/sql/routine.js';
import type { Dialect } from '../../api/dialect.js';
import type { ObjectWork } from '../../api/sql-objects.js';
import { refusal } from './unmanaged-dependents.js';

/** Throws if an object would have to be dropped and made again while a table uses it. */
export function objectWork(transition: Transition, { dbms, objects: rules }: Dialect): ObjectWork {
  const objects = {
    before: objectsOn(transition.before.objects(), dbms),
    after: objectsOn(transition.after.objects(), dbms),
  };
  const { added, dropped, kept } = objectEdits(objects);

  // An engine expands `*` when it creates a view, so a fresh build would have other columns.
  const takesRows = (object: SqlObject): boolean => isView(object) && mentionsOf(object).takesRows;
  // It also chooses among a function's overloads then.
  const newRoutines = added.filter((object) => isRoutine(statementOf(object)));
  const isOutdated = (object: SqlObject): boolean =>
    (takesRows(object) && readsReshaped(object, transition)) ||
    (isView(object) && newRoutines.some((routine) => uses(object, routine)));
  const stale = closureOf(
    kept.filter((pair) => isEdited(pair) || isOutdated(pair.before)).map(({ before }) => before),
    objects.before,
    (found, candidate) => isView(found) && takesRows(candidate) && uses(candidate, found),
  );
  const inTheWay = kept.filter(
    (pair) => rules.obstructs(pair, transition) || (stale.has(pair.before) && !rules.canReplace(pair, objects.after)),
  );
  const leaving = closureOf([...dropped, ...inTheWay.map(({ before }) => before)], objects.before, (found, candidate) =>
    rules.pins(candidate, found),
  );
  const remade = kept.filter(({ before }) => leaving.has(before) || stale.has(before));
  throwIfErrors(remade.flatMap(({ before }) => (leaving.has(before) ? inUse(before, transition) : [])));

  const predecessors = new Map(remade.map(({ before, after }) => [after, before]));
  return {
    objects,
    leaving: usedFirst([...leaving]).reverse(),
    arriving: usedFirst([...added, ...predecessors.keys()]).map((object) => ({
      object,
      replaces: predecessors.get(object),
    })),
  };
}

function inUse(object: SqlObject, { before, after }: Transition) {
  const userAmong = (tables: Iterable<Table>): Table | undefined =>
    statementOf(object).on || isView(object)
      ? undefined
      : [...tables].find((table) => isAmong(object, namesInTable(table)));
  const user = userAmong(before.tables()) && userAmong(after.tables());
  if (!user) return [];
  return refusal(
    `${labelOf(object)} in ${fileNameOf(object)} cannot be changed in place, and table ${displayName(user.name)} uses it`,
    'declare the new one under another name, and let the table use that',
  );
}

function readsReshaped(view: SqlObject, { altered, droppedViews }: Transition): boolean {
  const { names } = mentionsOf(view);
  const isReshaped = ({ before, after, columns }: TableEdit): boolean =>
    columns.kept.length < Math.max(before.columns.length, after.columns.length) ||
    columns.kept.some((pair) => pair.before.name !== pair.after.name);
  return [...altered.filter(isReshaped).map(({ before }) => before), ...droppedViews].some(({ name }) =>
    namesRelation(names, name),
  );
}

/** A name as `Names` has it, whatever letter case the database stores it in. */
export function wordFor(name: string): string {
  return unmarked(name).toLowerCase();
}

export function namesRelation({ relations }: Names, { name }: ObjectName): boolean {
  return relations.has(wordFor(name));
}

export function isOn(object: SqlObject, table: ObjectName): boolean {
  const { on } = statementOf(object);
  if (!on || wordFor(on.name) !== wordFor(table.name)) return false;
  return table.schema === undefined || wordFor(table.schema) === wordFor(on.schema ?? '');
}

/** Whether a trigger's head has a keyword, such as BEFORE or UPDATE. */
export function firesOn(object: SqlObject, keyword: string): boolean {
  const { kind, rest } = statementOf(object);
  const head = rest.slice(
    0,
    rest.findIndex(({ key }) => key === 'ON'),
  );
  return kind === 'trigger' && head.some(({ key }) => key === keyword);
}

/**
 * The object's statement with another start. IF NOT EXISTS would leave something else in its place without a word, so
 * it is left out.
 */
export function createSql(object: SqlObject, verb = 'CREATE', name = statementOf(object).nameSql): string {
  const { head, nameEnd } = statementOf(object);
  return `${verb} ${head} ${name}${object.sql.slice(nameEnd)}`;
}
