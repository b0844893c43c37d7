import type { DbColumnOption, ForeignKeyOption } from '../../../proto/declarations.js';
import { refusesNull } from '../../column.js';
import { familyOf, formatType } from '../../column-type.js';
import type { Reference, StoredField } from '../../entity.js';
import type { EntityDirectory } from '../../entity-directory.js';
import { withDeleteAction } from '../../parts.js';
import type { ModelReport } from '../../report.js';
import type { Column, ForeignKey } from '../../schema.js';
import type { EntityDraft } from '../drafts.js';
import { columnNames, fieldsListed, tableHolding } from '../field-lookup.js';
import { forEngines, type Wanted } from './wanted.js';

export type DraftDirectory = EntityDirectory<{
  readonly name: string;
  readonly fullName: string;
  readonly draft: EntityDraft;
}>;

type KeyBehaviour = Pick<ForeignKey, 'cascade' | 'onDelete' | 'onUpdate' | 'deferred'>;

const actions = { NO_ACTION: undefined, RESTRICT: 'RESTRICT', CASCADE: 'CASCADE', SET_NULL: 'SET NULL' } as const;

export function behaviourOf(
  { onDelete, onUpdate, deferred }: Pick<DbColumnOption, 'onDelete' | 'onUpdate' | 'deferred'>,
  fields: readonly StoredField[],
  report: ModelReport,
): KeyBehaviour {
  const setsNull = [onDelete, onUpdate].find((action) => action?.value === 'SET_NULL');
  const required = setsNull && fields.find(({ column }) => refusesNull(column));
  if (required) {
    const hint = 'let it be nullable, or choose another action';
    report.error(setsNull.place, `SET_NULL cannot work, since ${required.name} is NOT NULL`, hint);
  }
  const tenant = setsNull && fields.length > 1 && fields.find(({ column }) => column.role === 'tenant_id');
  if (tenant && !required) {
    const problem = `SET_NULL would empty ${tenant.name} too, and so take the row away from its tenant`;
    report.error(setsNull.place, problem, `choose another action, or use a key without ${tenant.name}`);
  }
  const updateAction = onUpdate && actions[onUpdate.value];
  return {
    ...withDeleteAction(onDelete && actions[onDelete.value]),
    ...(updateAction && { onUpdate: updateAction }),
    ...(deferred && { deferred: true }),
  };
}

/** A key of `foreign_keys`. It names its entity in a string, so two files can refer to each other without imports. */
export function wantedForeignKey(
  option: ForeignKeyOption,
  draft: EntityDraft,
  drafts: DraftDirectory,
  report: ModelReport,
): { readonly key: Wanted<ForeignKey>; readonly reference: Reference } | undefined {
  const { entity, place } = option;
  if (!entity || option.fields.length === 0) return report.error(place, 'a foreign key needs fields and an entity');
  const other = drafts.find(entity.value, draft.message, (...error) => report.error(entity.place, ...error))?.draft;
  const fields = fieldsListed(option.fields, draft, report);
  const targets = other && (option.references.length > 0 ? fieldsListed(option.references, other, report) : other.key);
  if (!fields || !other || !targets) return undefined;

  if (targets.length === 0)
    return report.error(entity.place, `${other.message.name} has no primary key`, 'name a unique key in references');
  if (targets.length !== fields.length) {
    const listed = (some: readonly StoredField[]): string => some.map(({ name }) => name).join(', ');
    const problem = `(${listed(fields)}) and (${listed(targets)}) of ${other.message.name} differ in number`;
    return report.error(place, problem);
  }
  for (const [position, { name, column }] of fields.entries()) {
    const target = targets[position];
    if (!target || canReferTo(column, target.column)) continue;
    const theirs = `${other.message.name}.${target.name} is ${typeOf(target.column)}`;
    return report.error(place, `${name} is ${typeOf(column)}, but ${theirs}`, 'give them the same type');
  }

  const table = tableHolding(fields, draft, place, report);
  const target = tableHolding(targets, other, place, report);
  if (!table || !target) return undefined;
  const key = {
    table: table.name,
    name: option.name?.value,
    place: (option.name ?? option).place,
    columns: columnNames(fields),
    target,
    targetColumns: columnNames(targets),
    ...behaviourOf(option, fields, report),
    ...forEngines(option.dbms),
  };
  return { key, reference: { fields, target: other.message.fullName, targetFields: targets, deferred: key.deferred } };
}

/** Sizes may differ, as they do in many schemas. An engine that wants them equal says so in its limits. */
function canReferTo(column: Column, target: Column): boolean {
  if ([column, target].some(({ definition, type }) => (definition ?? type.native) !== undefined)) return true;
  return familyOf(column.type) === familyOf(target.type) && column.enum?.native === target.enum?.native;
}

function typeOf(column: Column): string {
  return column.enum?.native ?? formatType(column.type);
}
