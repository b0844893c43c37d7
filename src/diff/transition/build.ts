import { sameName } from '../../model/lookup.js';
import type { ForeignKey, Part, PartKind, Table } from '../../model/schema.js';
import type { SchemaDraft } from '../apply/draft.js';
import type { SchemaChange } from '../change.js';
import { referencedFirst } from '../dependency-order.js';
import { same, tableDifference } from '../equality.js';
import { type NameTranslation, partKinds, partsOf, translatePart } from '../table-parts.js';
import { ColumnOrigins } from './column-origins.js';
import { Renames } from './renames.js';
import type { Edits, Pair, TableEdit, Transition } from './transition.js';
import { disturbedColumns, viewsOfTransition } from './views.js';

/** Applies changes to the draft and gives their net effect, in time proportional to the tables that they touch. */
export function buildTransition(draft: SchemaDraft, changes: readonly SchemaChange[]): Transition {
  const before = draft.snapshot();
  const renames = new Renames(before);
  for (const change of changes) {
    draft.apply(change);
    renames.follow(change);
  }
  draft.verify();
  const after = draft.snapshot();

  const origins = new ColumnOrigins(renames, after);
  const editOf = (table: Table): TableEdit[] => {
    const old = renames.tableBefore(table.name);
    return old ? [tableEdit({ before: old, after: table }, origins)] : [];
  };
  const touched = renames.touched().map((name) => draft.requireTable(name));
  const edits = touched.flatMap(editOf).filter(changesAnything);
  const edited = new Set(edits.map((edit) => edit.after));
  const referrers = new Set(edits.flatMap((edit) => affectedReferrers(edit, draft)));

  const tables = {
    created: referencedFirst(touched.filter(({ name }) => !renames.tableBefore(name))).map((table) =>
      origins.ofCreated(table),
    ),
    dropped: referencedFirst(renames.dropped).reverse(),
    altered: [...edits, ...[...referrers].filter((table) => !edited.has(table)).flatMap(editOf)],
  };
  return { before, after, ...tables, ...viewsOfTransition(draft, before, changes, tables) };
}

function tableEdit(tables: Pair<Table>, origins: ColumnOrigins): TableEdit {
  const { before, after } = tables;
  const oldNames = origins.oldNames(after);
  return {
    before,
    after,
    columns: origins.ofAltered(before, after),
    primaryKeyChanged: !same(before.primaryKey, oldNames.own(after.primaryKey)),
    indexes: partEdits('indexes', tables, oldNames),
    foreignKeys: partEdits('foreignKeys', tables, oldNames),
    checks: partEdits('checks', tables, oldNames),
  };
}

/** Pairs old and new parts that differ in nothing but names, those that keep their own name first. */
function partEdits<Kind extends PartKind>(
  kind: Kind,
  tables: Pair<Table>,
  oldNames: NameTranslation,
): Edits<Part<Kind>> {
  const dropped = new Set(partsOf(tables.before, kind));
  const added = new Map(partsOf(tables.after, kind).map((part) => [part, translatePart(kind, part, oldNames)]));
  const kept: Pair<Part<Kind>>[] = [];
  for (const mayRename of [false, true]) {
    for (const [after, translated] of added) {
      const before = [...dropped].find((old) => same(old, mayRename ? { ...translated, name: old.name } : translated));
      if (!before) continue;
      kept.push({ before, after });
      dropped.delete(before);
      added.delete(after);
    }
  }
  return { added: [...added.keys()], dropped: [...dropped], kept };
}

function changesAnything(edit: TableEdit): boolean {
  const { before, after, columns } = edit;
  return (
    !sameName(before.name, after.name) ||
    tableDifference(before, after) !== undefined ||
    columns.kept.length < after.columns.length ||
    columns.kept.some((pair) => pair.recomputed || !same(pair.before, pair.after)) ||
    partKinds.some((kind) => edit[kind].added.length > 0)
  );
}

/** The tables whose foreign keys lead to something that the edit changes. */
function affectedReferrers(edit: TableEdit, draft: SchemaDraft): Table[] {
  const { before, after } = edit;
  if (!same(before.name, after.name) || edit.primaryKeyChanged) return draft.referrersOf(after.name);
  const disturbed = disturbedColumns(edit);
  // A foreign key to a unique key rests on its index, and so is affected when another replaces it.
  const replaced = edit.indexes.dropped.flatMap(({ kind, columns }) => (kind === 'index' ? [] : columns));
  for (const name of replaced) if (!before.primaryKey.includes(name)) disturbed.add(name);
  if (disturbed.size === 0) return [];
  const isAffected = (key: ForeignKey): boolean =>
    sameName(key.target, after.name) && key.targetColumns.some((name) => disturbed.has(name));
  return draft.referrersOf(after.name).filter((table) => table.foreignKeys.some(isAffected));
}
