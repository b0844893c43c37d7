import { ValidationError } from '../errors.js';
import type { MappedField, MappedLink, MappedRelation } from '../mapping.js';
import { newRows, unknownValue, type Values } from '../wires/rows.js';
import type { ClientScope } from '../wires/scope.js';
import { type Inheritance, isTenant, keepForms, paired, referred } from './inherit.js';
import type { InputPath } from './input-path.js';

/** The two rows that a link joins. */
export interface Pair {
  readonly path: InputPath;
  readonly owner: Values;
  readonly target: Values;
}

const sides = ['owner', 'target'] as const;

/** Refuses a link that its two ends are not enough to make. */
export function checkLinkable(scope: ClientScope, relation: MappedRelation, link: MappedLink, path: InputPath): void {
  const { entity } = link;
  const fields = Object.values(endsOf(relation, link)).flatMap((end) => end.map(([field]) => field));
  const unknown = fields.filter((field) => scope.unscoped || !isTenant(field));
  try {
    newRows(entity, scope, [Object.fromEntries(unknown.map(({ name }) => [name, unknownValue]))]);
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    const why = error.issues.map(({ field, reason }) => `${entity.name}.${field} ${reason}`).join(' and ');
    throw path.invalid(`cannot make a link, since ${why}: create it with the ${entity.name} repository`);
  }
}

export function linkRows(
  scope: ClientScope,
  relation: MappedRelation,
  link: MappedLink,
  pairs: readonly Pair[],
): Values[] {
  const ends = endsOf(relation, link);
  const inputs = pairs.map((pair) => {
    const values = new Map<string, unknown>();
    for (const end of sides) {
      for (const inheritance of ends[end]) {
        const [field, value] = [inheritance[0], referred(inheritance, pair[end], pair.path)];
        // The two references may share a field, as they do a tenant.
        if (values.has(field.name) && String(field.operand(values.get(field.name))) !== String(field.operand(value)))
          throw pair.path.invalid(`cannot be linked, since the two rows differ in ${field.name}`);
        values.set(field.name, value);
      }
    }
    return Object.fromEntries(values);
  });
  const rows = newRows(link.entity, scope, inputs);
  for (const [at, pair] of pairs.entries()) for (const end of sides) keepForms(rows[at] ?? [], ends[end], pair[end]);
  return rows;
}

/** Whether a unique key allows only one link for each pair: among the live ones, or among the deleted ones too. */
export function isPairUnique({ entity, toOwner, toTarget }: MappedLink, among: 'live' | 'all'): boolean {
  const isOfPair = (field: MappedField): boolean => isTenant(field) || [...toOwner, ...toTarget].includes(field);
  return entity.uniqueKeys.some(({ fields, amongLive }) => (among === 'live' || !amongLive) && fields.every(isOfPair));
}

/** What a link has of each of its ends. */
function endsOf(relation: MappedRelation, link: MappedLink): Record<'owner' | 'target', Inheritance[]> {
  const tenant = link.entity.roles.tenant_id;
  const end = (fields: readonly MappedField[], sources: readonly MappedField[]): Inheritance[] => {
    const source = sources[0]?.owner.roles.tenant_id;
    const reference = paired(fields, sources);
    return tenant && source && !fields.includes(tenant) ? [...reference, [tenant, source]] : reference;
  };
  return { owner: end(link.toOwner, relation.fields), target: end(link.toTarget, relation.targetFields) };
}
