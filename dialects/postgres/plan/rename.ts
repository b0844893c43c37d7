import { orderRenames, type Rename } from '../../../src/diff/rename-order.js';
import { keyOf } from '../../../src/model/lookup.js';
import { withDigest } from '../../../src/model/naming.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { identityName, keyNameOf } from '../sql/names.js';
import { block, fold, foldName, qualifyStored, quoteStored, text } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import type { ColumnChange } from './columns.js';
import type { Planning } from './context.js';
import { alterSteps, exclusive, stepsOn } from './cost.js';
import { keyNameWhileFilled, nameWhileFilled } from './move-columns.js';

/** A table, or an index or sequence that goes with it, by its stored names. */
interface RelationRename extends Rename<string> {
  readonly kind: 'TABLE' | 'INDEX' | 'SEQUENCE';
  readonly owner: Rename<ObjectName>;
}

export function renameAll(planning: Planning): Step[] {
  const within = (part: 'COLUMN' | 'CONSTRAINT', alter: AlterPlan, renames: readonly Rename<string>[]): Step[] =>
    orderRenames(renames, String, (_, count) => temporaryName('renaming', count)).flatMap(({ from, to }) => {
      const action = `RENAME ${part} ${quoteStored(from)} TO ${quoteStored(to)}`;
      return alterSteps(alter.after.name, [action], exclusive(), alter.before.name);
    });
  const columnRenames = ({ changes }: AlterPlan): Rename<string>[] =>
    changes
      .map(({ before, after }) => ({ from: fold(before.name), to: fold(after.name) }))
      .filter(({ from, to }) => from !== to);
  return [
    ...planning.tables.flatMap((alter) => [
      ...within('COLUMN', alter, columnRenames(alter)),
      ...within('CONSTRAINT', alter, [...alter.foreignKeyRenames, ...alter.checkRenames]),
    ]),
    ...renameRelations([
      ...planning.tables.flatMap((alter) => renamesOf(alter, planning)),
      ...filledTableRenames(planning),
    ]),
  ];
}

/** What an index is called from the renames until it is dropped, since its successor may need its name. */
export function replacedIndexName(storedName: string, { newNames }: Planning): string {
  return newNames.has(storedName) ? withDigest(temporaryName('replaced'), storedName) : storedName;
}

/** The name of the old primary key once its table has been renamed. */
export function renamedPrimaryKey({ before, after }: AlterPlan, planning: Planning): string {
  const stored = planning.storedPrimaryKey(before);
  const isAdopted = stored !== keyNameOf(before) && before.primaryKeyName === after.primaryKeyName;
  return isAdopted ? stored : keyNameOf(after);
}

/** A sequence that was adopted under another name keeps it. */
export function identityRename({ before, after }: AlterPlan, change: ColumnChange, planning: Planning): Rename<string> {
  const from = planning.storedIdentity(before, change.before.name).sequence;
  const derived = from === identityName(before.name, change.before.name);
  return { from, to: derived ? identityName(after.name, change.after.name) : from };
}

function renamesOf(alter: AlterPlan, planning: Planning): RelationRename[] {
  const { before, after } = alter;
  const owner = { from: before.name, to: after.name };
  const keepsKey = before.primaryKey.length > 0 && (!alter.primaryKeyChanged || alter.online);
  const indexes = [
    ...(keepsKey ? [{ from: planning.storedPrimaryKey(before), to: renamedPrimaryKey(alter, planning) }] : []),
    ...alter.indexRenames,
    ...alter.indexesToDropLast.map(({ name }) => ({ from: name, to: replacedIndexName(name, planning) })),
  ];
  const sequences = alter.changes
    .filter(({ from, to }) => from.identity && to.identity)
    .map((change) => identityRename(alter, change, planning));
  return [
    { kind: 'TABLE', owner, from: fold(before.name.name), to: fold(after.name.name) },
    ...indexes.map((rename): RelationRename => ({ kind: 'INDEX', owner, ...rename })),
    ...sequences.map((rename): RelationRename => ({ kind: 'SEQUENCE', owner, ...rename })),
  ];
}

function filledTableRenames(planning: Planning): RelationRename[] {
  return planning.transition.created.flatMap((created): RelationRename[] => {
    const [from, to] = [nameWhileFilled(created, planning), created.table.name];
    if (!from) return [];
    return [
      { kind: 'TABLE', owner: { from, to }, from: fold(from.name), to: fold(to.name) },
      { kind: 'INDEX', owner: { from, to }, from: keyNameWhileFilled(created, from), to: keyNameOf(created.table) },
    ];
  });
}

/**
 * Tables, indexes and sequences share one namespace, and a table takes the others along to a new schema. So whatever
 * might clash takes a temporary name first, then tables change schema, and then everything takes its new name.
 */
function renameRelations(all: readonly RelationRename[]): Step[] {
  const moves = ({ owner }: RelationRename): boolean => foldName(owner.from).schema !== foldName(owner.to).schema;
  const relations = all.filter((relation) => relation.from !== relation.to || moves(relation));
  const wantedBy = new Map<string, number>();
  for (const { to } of relations) wantedBy.set(to, (wantedBy.get(to) ?? 0) + 1);

  const placed = relations.map((relation) => {
    const { from, to, owner } = relation;
    const inTheWay = (wantedBy.get(from) ?? 0) > (from === to ? 1 : 0) || (moves(relation) && from !== to);
    return {
      ...relation,
      between: inTheWay ? withDigest(temporaryName('renaming'), `${keyOf(owner.from)}\0${from}`) : from,
    };
  });
  const rename = ({ kind, owner }: RelationRename, table: ObjectName, from: string, to: string): Step[] => {
    const sql = `ALTER ${kind} ${qualifyStored({ ...foldName(table), name: from })} RENAME TO ${quoteStored(to)}`;
    return from === to ? [] : stepsOn(owner.to, [sql], kind === 'TABLE' ? exclusive() : undefined);
  };
  return [
    ...placed.flatMap((one) => rename(one, one.owner.from, one.from, one.between)),
    ...placed
      .filter((one) => one.kind === 'TABLE' && moves(one))
      .flatMap(({ owner, between }) => {
        const table = qualifyStored({ ...foldName(owner.from), name: between });
        return stepsOn(owner.to, [setSchema(`ALTER TABLE ${table}`, foldName(owner.to))], exclusive());
      }),
    ...placed.flatMap((one) => rename(one, one.owner.to, one.between, one.to)),
  ];
}

/** Completes an ALTER that moves its object to the schema of a stored name. */
export function setSchema(alter: string, { schema }: ObjectName): string {
  const start = `${alter} SET SCHEMA `;
  return schema === undefined
    ? block(`EXECUTE ${text(start)} || quote_ident(current_schema())`)
    : start + quoteStored(schema);
}
