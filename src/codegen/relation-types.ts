import type { Definition, EntityDefinition, RelationDefinition } from '../runtime/definition.js';
import { propertyKey, unionOf } from './source.js';

/** The source text of each member of an entity's `relations` type. */
export function relationMembers(
  entity: EntityDefinition,
  { entities }: Definition,
  typeNameOf: (repository: string) => string,
): string[] {
  return Object.entries(entity.relations ?? {}).map(([name, relation]) => {
    const { to, many, through, toFields } = relation;
    const traits = [
      `to: ${typeNameOf(to)}Types`,
      many && 'many: true',
      many && !through && `by: ${unionOf(toFields)}`,
      !many && mayBeAbsent(entity, relation, entities[to]) && 'nullable: true',
    ].filter((trait) => typeof trait === 'string');
    return `${propertyKey(name)}: { ${traits.join('; ')} };`;
  });
}

/** Even a row that a foreign key guarantees may be deleted, or another tenant's. */
function mayBeAbsent(entity: EntityDefinition, { fields }: RelationDefinition, target?: EntityDefinition): boolean {
  return (
    fields.some((name) => !entity.fields[name]?.notNull) ||
    Object.values(target?.fields ?? {}).some(({ role }) => role === 'deleted' || role === 'tenant_id')
  );
}
