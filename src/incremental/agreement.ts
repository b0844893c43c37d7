import type { Dialect } from '../../dialects/api/dialect.js';
import type { DraftState } from '../diff/apply/draft.js';
import { readFirst } from '../diff/dependency-order.js';
import { same, sameTable } from '../diff/equality.js';
import { type Diagnostic, HopeDbError } from '../errors.js';
import { type Declared, type Entity, tablesOf } from '../model/entity.js';
import { keyOf } from '../model/lookup.js';
import { byPlace, compareText } from '../model/report.js';
import type { Table } from '../model/schema.js';
import type { View } from '../model/view.js';
import { passOnTooManyColumns } from '../model/views/sizes.js';
import { engineProblems } from '../plan/offline.js';
import { maxTables } from '../project/load-model.js';
import type { Outline } from './outline.js';
import type { Resolution } from './resolve-affected.js';

/** A replayed changelog, whose tables and views stand in for those of the files that agree with it. */
export class Agreement {
  readonly tables: ReadonlyMap<string, Table>;
  readonly views: ReadonlyMap<string, View>;

  constructor({ tables, views }: DraftState) {
    this.tables = new Map(tables.map((table) => [keyOf(table.name), table]));
    this.views = new Map(views.map((view) => [keyOf(view.name), view]));
  }

  has(entity: Entity): boolean {
    const hasTable = (table: Table): boolean => {
      const recorded = this.tables.get(keyOf(table.name));
      return recorded !== undefined && sameTable(recorded, table);
    };
    return (
      tablesOf(entity).every(hasTable) && entity.views.every(({ view }) => same(view, this.views.get(keyOf(view.name))))
    );
  }

  /** Tells the files that agreed with another state of the same replay, and have nothing that differs here. */
  since(other: DraftState): (outline: Outline) => boolean {
    const differing = new Set([
      ...other.tables.filter((table) => this.tables.get(keyOf(table.name)) !== table).map(({ name }) => keyOf(name)),
      ...other.views.filter((view) => this.views.get(keyOf(view.name)) !== view).map(({ name }) => keyOf(name)),
    ]);
    const isSame = (key: string): boolean => !differing.has(key);
    return ({ agrees = false, entities, views }) =>
      agrees && entities.every(({ tables }) => tables.every(isSame)) && views.every(isSame);
  }
}

/** The whole project's Schema and warnings. `loadAll` is for the place of an error in a file that was not resolved. */
export function mergedModel(
  { model, files, unaffected }: Resolution,
  agreement: Agreement,
  loadAll: () => Declared,
): Declared {
  const entities = [
    ...model.entities.map((entity) => ({ fullName: entity.fullName, tables: tablesOf(entity) })),
    ...unaffected
      .flatMap((outline) => outline.entities)
      .map(({ fullName, tables }) => ({ fullName, tables: tables.flatMap((key) => agreement.tables.get(key) ?? []) })),
  ].sort((a, b) => compareText(a.fullName, b.fullName));
  const otherViews = unaffected.flatMap(({ views }) => views.flatMap((key) => agreement.views.get(key) ?? []));
  const views = [...model.schema.views, ...readFirst(otherViews)];
  if (entities.length > maxTables || passOnTooManyColumns(views)) throw new HopeDbError('the project is too large');

  let all: Declared | undefined;
  return {
    schema: { tables: entities.flatMap(({ tables }) => tables), views },
    warnings: [...files.map(({ outline }) => outline), ...unaffected].flatMap(({ warnings }) => warnings).sort(byPlace),
    placeOf(object, part) {
      if (unaffected.length === 0 || model.placeOf(object)) return model.placeOf(object, part);
      all ??= loadAll();
      return all.placeOf(object, part);
    },
  };
}

/** The engine has accepted the other files, and none of them has a name in common with these. */
export function problemsIn({ model }: Resolution, declared: Declared, dialect: Dialect): Diagnostic[] {
  const { tables, views } = model.schema;
  const names = tables.flatMap(({ name, foreignKeys }) => [name, ...foreignKeys.map(({ target }) => target)]);
  const keys = new Set(names.map(keyOf));
  const withTargets = declared.schema.tables.filter(({ name }) => keys.has(keyOf(name)));
  return engineProblems({ ...declared, schema: { ...declared.schema, tables: withTargets, views } }, dialect);
}
