import { orderRenames, type Rename } from '../../../src/diff/rename-order.js';
import { keyOf } from '../../../src/model/lookup.js';
import { withDigest } from '../../../src/model/naming.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { identityName, primaryKeyName } from '../sql/names.js';
import { block, fold, foldName, qualifyStored, quoteStored, text } from '../sql/syntax.js';
import type { ColumnChange } from './alter-plan.js';
import type { Planning, TableWork } from './context.js';
import { alterSteps, exclusive, stepsOn } from './cost.js';
import { stagedName } from './move-columns.js';

/** A table, or an index or sequence that goes with it, by its stored names. */
interface Relation extends Rename<string> {
  readonly kind: 'TABLE' | 'INDEX' | 'SEQUENCE';
  readonly owner: Rename<ObjectName>;
}

export function renameAll(planning: Planning): Step[] {
  const within = (part: 'COLUMN' | 'CONSTRAINT', work: TableWork, renames: readonly Rename<string>[]): Step[] =>
    orderRenames(renames, String, (_, count) => `hope_db_renaming_${count}`).flatMap(({ from, to }) =>
      alterSteps(
        work.after.name,
        [`RENAME ${part} ${quoteStored(from)} TO ${quoteStored(to)}`],
        exclusive(),
        work.before.name,
      ),
    );
  const columnRenames = ({ changes }: TableWork): Rename<string>[] =>
    changes
      .map(({ before, after }) => ({ from: fold(before.name), to: fold(after.name) }))
      .filter(({ from, to }) => from !== to);
  return [
    ...planning.tables.flatMap((work) => [
      ...within('COLUMN', work, columnRenames(work)),
      ...within('CONSTRAINT', work, work.foreignKeyRenames),
    ]),
    ...renameRelations([
      ...planning.tables.flatMap((work) => relationsOf(work, planning)),
      ...stagedRelations(planning),
    ]),
  ];
}

/** What an index is called from the renames until it is dropped, since its successor may need its name. */
export function retiredName(storedName: string, { newNames }: Planning): string {
  return newNames.has(storedName) ? withDigest('hope_db_old', storedName) : storedName;
}

/** The name of the old primary key once its table has been renamed. */
export function renamedPrimaryKey({ before, after }: TableWork, planning: Planning): string {
  const stored = planning.storedPrimaryKey(before);
  return stored === primaryKeyName(before.name) ? primaryKeyName(after.name) : stored;
}

/** A sequence that was adopted under another name keeps it. */
export function identityRename({ before, after }: TableWork, change: ColumnChange, planning: Planning): Rename<string> {
  const from = planning.storedIdentity(before, change.before.name).sequence;
  const derived = from === identityName(before.name, change.before.name);
  return { from, to: derived ? identityName(after.name, change.after.name) : from };
}

function relationsOf(work: TableWork, planning: Planning): Relation[] {
  const { before, after } = work;
  const owner = { from: before.name, to: after.name };
  const keepsKey = before.primaryKey.length > 0 && (!work.primaryKeyChanged || work.online);
  const indexes = [
    ...(keepsKey ? [{ from: planning.storedPrimaryKey(before), to: renamedPrimaryKey(work, planning) }] : []),
    ...work.indexRenames,
    ...work.indexesToRetire.map(({ name }) => ({ from: name, to: retiredName(name, planning) })),
  ];
  const sequences = work.changes
    .filter(({ from, to }) => from.identity && to.identity)
    .map((change) => identityRename(work, change, planning));
  return [
    { kind: 'TABLE', owner, from: fold(before.name.name), to: fold(after.name.name) },
    ...indexes.map((rename): Relation => ({ kind: 'INDEX', owner, ...rename })),
    ...sequences.map((rename): Relation => ({ kind: 'SEQUENCE', owner, ...rename })),
  ];
}

function stagedRelations(planning: Planning): Relation[] {
  return planning.transition.created.flatMap((created): Relation[] => {
    const [from, to] = [stagedName(created, planning), created.table.name];
    if (!from) return [];
    return [
      { kind: 'TABLE', owner: { from, to }, from: fold(from.name), to: fold(to.name) },
      { kind: 'INDEX', owner: { from, to }, from: primaryKeyName(from), to: primaryKeyName(to) },
    ];
  });
}

/**
 * Tables, indexes and sequences share one namespace, and a table takes the others along to a new schema. So whatever
 * could be in another's way steps aside first, then tables change schema, and then everything takes its new name.
 */
function renameRelations(all: readonly Relation[]): Step[] {
  const moves = ({ owner }: Relation): boolean => foldName(owner.from).schema !== foldName(owner.to).schema;
  const relations = all.filter((relation) => relation.from !== relation.to || moves(relation));
  const wantedBy = new Map<string, number>();
  for (const { to } of relations) wantedBy.set(to, (wantedBy.get(to) ?? 0) + 1);

  const placed = relations.map((relation) => {
    const { from, to, owner } = relation;
    const inTheWay = (wantedBy.get(from) ?? 0) > (from === to ? 1 : 0) || (moves(relation) && from !== to);
    return { ...relation, between: inTheWay ? withDigest('hope_db_renaming', `${keyOf(owner.from)}\0${from}`) : from };
  });
  const rename = ({ kind, owner }: Relation, table: ObjectName, from: string, to: string): Step[] => {
    const sql = `ALTER ${kind} ${qualifyStored({ ...foldName(table), name: from })} RENAME TO ${quoteStored(to)}`;
    return from === to ? [] : stepsOn(owner.to, [sql], kind === 'TABLE' ? exclusive() : undefined);
  };
  return [
    ...placed.flatMap((one) => rename(one, one.owner.from, one.from, one.between)),
    ...placed
      .filter((one) => one.kind === 'TABLE' && moves(one))
      .flatMap(({ owner, between }) =>
        stepsOn(
          owner.to,
          [setSchema({ ...foldName(owner.from), name: between }, foldName(owner.to).schema)],
          exclusive(),
        ),
      ),
    ...placed.flatMap((one) => rename(one, one.owner.to, one.between, one.to)),
  ];
}

function setSchema(table: ObjectName, schema: string | undefined): string {
  const start = `ALTER TABLE ${qualifyStored(table)} SET SCHEMA `;
  return schema === undefined
    ? block(`EXECUTE ${text(start)} || quote_ident(current_schema())`)
    : start + quoteStored(schema);
}
