import { throwIfErrors } from '../errors.js';
import type { ProtoFile } from '../proto/declarations.js';
import { withReferenceTables } from './distribution/reference-tables.js';
import { checkDistribution } from './distribution/refusals.js';
import { withTenantKeys } from './distribution/tenant-keys.js';
import { checkAcrossTables } from './entities/across-tables.js';
import { FieldResolver } from './entities/drafts.js';
import { type Claim, Namespace } from './entities/namespace.js';
import { resolveRelations } from './entities/relations.js';
import { claimDeclaredNames, type ResolvedEntity, resolveEntity } from './entities/tables.js';
import { type OtherFiles, TypeScope } from './entities/type-scope.js';
import { wireFields } from './entities/wires.js';
import { type EntityView, type Model, storedFields } from './entity.js';
import { EntityDirectory } from './entity-directory.js';
import { keyOf, sameName } from './lookup.js';
import { namingRule } from './naming.js';
import { byPlace, compareText, ModelReport } from './report.js';
import type { ModelSettings } from './settings.js';
import { resolveViews } from './views/index.js';

export interface ResolvedModel extends Model {
  /** Derived names that were taken, so that their parts got others. */
  readonly contested: readonly Claim[];
}

/**
 * Throws a HopeDbError that holds every mistake in the files. Their order makes no difference. With `others`, they are
 * a part of a project, whose other entities give them no more than their tables' names and keys.
 */
export function resolveModel(files: readonly ProtoFile[], settings: ModelSettings, others?: OtherFiles): ResolvedModel {
  const report = new ModelReport();
  const naming = namingRule(settings);
  const types = new TypeScope(files, report, others);
  const { collation, distribute } = settings;
  const wired = wireFields(settings, naming);
  const fields = new FieldResolver({
    wireFields: wired,
    wireNames: new Set(wired.flatMap(({ role, column }) => [role, column.name.toLowerCase()])),
    naming,
    collation,
    distribute,
    types,
    report,
  });
  const namespace = new Namespace(report);

  const drafts = types.entities.map((message) => fields.resolve(message));
  for (const draft of drafts) claimDeclaredNames(draft, namespace);
  const directory = new EntityDirectory(
    drafts.map((draft) => ({ name: draft.message.name, fullName: draft.message.fullName, draft })),
  );
  const declared = drafts.map((draft) => resolveEntity(draft, { settings, namespace, drafts: directory, report }));
  checkAcrossTables(declared, report);
  warnOfStrayColumns(files, report);

  // Views over faulty tables would only repeat those faults.
  throwIfErrors(report.errors.sort(byPlace));

  const resolved = distribute ? withTenantKeys(declared, namespace) : declared;
  const manyToMany = resolveRelations(resolved, report);
  const { entities: viewed, views } = resolveViews(resolved, naming, report);
  const entities = distribute ? withReferenceTables(viewed, views) : viewed;
  const entityViews = entities.flatMap((entity) => entity.views);
  for (const { view, place } of entityViews) namespace.claim('view', view.name, place);
  const placeOf = placeFinder(resolved, entityViews);
  if (distribute) checkDistribution({ entities, placeOf }, report);
  throwIfErrors(report.errors.sort(byPlace));

  return {
    schema: { tables: entities.flatMap((entity) => [entity.table, ...entity.secondaryTables]), views },
    entities,
    manyToMany,
    warnings: report.warnings.sort(byPlace),
    sources: files.map(({ file, imports }) => ({ file, imports })).sort((a, b) => compareText(a.file, b.file)),
    placeOf,
    contested: namespace.contested,
  };
}

function warnOfStrayColumns(files: readonly ProtoFile[], report: ModelReport): void {
  for (const message of files.flatMap((file) => file.messages)) {
    const field = message.table ? undefined : message.fields.find(({ column, db }) => column ?? db);
    const column = field?.column ?? field?.db;
    if (!column) continue;
    report.warn(
      'column-without-table',
      column.place,
      `${message.name} has column options but no table option, so it makes no table`,
      'add option (hope.persistence.table) = {};',
    );
  }
}

function placeFinder(entities: readonly ResolvedEntity[], views: readonly EntityView[]): Model['placeOf'] {
  const viewPlaces = new Map(views.map(({ view, place }) => [keyOf(view.name), place]));
  const owners = new Map<string, ResolvedEntity>();
  for (const owner of entities) {
    for (const { name } of [owner.entity.table, ...owner.entity.secondaryTables]) owners.set(keyOf(name), owner);
  }

  return (object, part) => {
    const found = owners.get(keyOf(object));
    if (!found) return viewPlaces.get(keyOf(object));
    const { entity, partPlaces } = found;
    if (part && 'index' in part) return partPlaces.indexes.get(part.index);
    if (part && 'foreignKey' in part) return partPlaces.foreignKeys.get(part.foreignKey);
    if (part && 'check' in part) return partPlaces.checks.get(part.check);
    const own = storedFields(entity).filter(({ table }) => sameName(table, object));
    // A secondary table repeats some columns of the primary table.
    if (part) return [...own, ...storedFields(entity)].find(({ column }) => column.name === part.column)?.place;
    return keyOf(object) === keyOf(entity.table.name) ? entity.place : own[0]?.place;
  };
}
