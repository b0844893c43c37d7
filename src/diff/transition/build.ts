import { keyOf, sameName } from '../../model/lookup.js';
import type { ForeignKey, Index, Table } from '../../model/schema.js';
import type { SchemaDraft } from '../apply/draft.js';
import type { SchemaChange } from '../change.js';
import { referencedFirst } from '../dependency-order.js';
import { same, sameColumn, tableDifference } from '../equality.js';
import { ColumnOrigins } from './column-origins.js';
import { Renames } from './renames.js';
import type { Edits, Pair, TableEdit, Transition } from './transition.js';
import { disturbedColumns, viewsOfTransition } from './views.js';

/** Applies changes to the draft and gives their net effect, at a cost in proportion to what they touch. */
export function buildTransition(draft: SchemaDraft, changes: readonly SchemaChange[]): Transition {
  const before = draft.snapshot();
  const lineage = new Renames(before);
  for (const change of changes) {
    draft.apply(change);
    lineage.follow(change);
  }
  draft.verify();
  const after = draft.snapshot();

  const flow = new ColumnOrigins(lineage, after);
  const editOf = (table: Table): TableEdit[] => {
    const old = lineage.tableBefore(table.name);
    return old ? [tableEdit({ before: old, after: table }, lineage, flow)] : [];
  };
  const touched = lineage.touched().map((name) => draft.requireTable(name));
  const edits = touched.flatMap(editOf).filter(changesAnything);
  const edited = new Set(edits.map((edit) => edit.after));
  const followers = new Set(edits.flatMap((edit) => affectedReferrers(edit, draft)));

  const tables = {
    created: referencedFirst(touched.filter(({ name }) => !lineage.tableBefore(name))).map((table) =>
      flow.ofCreated(table),
    ),
    dropped: referencedFirst(lineage.dropped).reverse(),
    altered: [...edits, ...[...followers].filter((table) => !edited.has(table)).flatMap(editOf)],
  };
  return { before, after, ...tables, ...viewsOfTransition(draft, before, changes, tables) };
}

function tableEdit({ before, after }: Pair<Table>, lineage: Renames, flow: ColumnOrigins): TableEdit {
  const indexShape = (index: Index, columns: readonly unknown[]): unknown => [index.kind, index.amongLive, columns];
  const keyShapeBefore = (key: ForeignKey): unknown => [key.cascade, key.columns, keyOf(key.target), key.targetColumns];
  const keyShapeAfter = (key: ForeignKey): unknown => {
    const target = lineage.tableBefore(key.target);
    const columns = flow.namesBefore(after.name, key.columns);
    return [key.cascade, columns, target && keyOf(target.name), flow.namesBefore(key.target, key.targetColumns)];
  };
  return {
    before,
    after,
    columns: flow.ofAltered(before, after),
    primaryKeyChanged:
      JSON.stringify(before.primaryKey) !== JSON.stringify(flow.namesBefore(after.name, after.primaryKey)),
    indexes: editsBetween(
      shapes(before.indexes, (index) => indexShape(index, index.columns)),
      shapes(after.indexes, (index) => indexShape(index, flow.namesBefore(after.name, index.columns))),
    ),
    foreignKeys: editsBetween(shapes(before.foreignKeys, keyShapeBefore), shapes(after.foreignKeys, keyShapeAfter)),
  };
}

function shapes<Thing>(things: readonly Thing[], shapeOf: (thing: Thing) => unknown): Map<Thing, string> {
  return new Map(things.map((thing) => [thing, JSON.stringify(shapeOf(thing))]));
}

/** Pairs things of one shape, those that also keep their name first. Takes the pairs out of the maps. */
function editsBetween<Thing extends { readonly name: string }>(
  dropped: Map<Thing, string>,
  added: Map<Thing, string>,
): Edits<Thing> {
  const kept: Pair<Thing>[] = [];
  for (const mayRename of [false, true]) {
    for (const [after, shape] of added) {
      const [before] = [...dropped].find(([old, was]) => was === shape && (mayRename || old.name === after.name)) ?? [];
      if (!before) continue;
      kept.push({ before, after });
      dropped.delete(before);
      added.delete(after);
    }
  }
  return { added: [...added.keys()], dropped: [...dropped.keys()], kept };
}

function changesAnything({ before, after, columns, foreignKeys }: TableEdit): boolean {
  return (
    !sameName(before.name, after.name) ||
    tableDifference(before, after) !== undefined ||
    columns.kept.length < after.columns.length ||
    columns.kept.some((pair) => !sameColumn(pair.before, pair.after)) ||
    foreignKeys.added.length > 0
  );
}

/** The tables whose foreign keys lead to something that the edit changes. */
function affectedReferrers(edit: TableEdit, draft: SchemaDraft): Table[] {
  const { before, after } = edit;
  if (!same(before.name, after.name) || edit.primaryKeyChanged) return draft.referrersOf(after.name);
  const disturbed = disturbedColumns(edit);
  if (disturbed.size === 0) return [];
  const isAffected = (key: ForeignKey): boolean =>
    sameName(key.target, after.name) && key.targetColumns.some((name) => disturbed.has(name));
  return draft.referrersOf(after.name).filter((table) => table.foreignKeys.some(isAffected));
}
