import type { Definition, EntityDefinition, ReferenceDefinition } from '../runtime/definition.js';

export function tenantPropertyOf({ fields }: EntityDefinition): string | undefined {
  return Object.keys(fields).find((name) => fields[name]?.role === 'tenant_id');
}

/** One NULL among its fields is enough for a foreign key to hold. */
export function isRequiredReference({ fields }: EntityDefinition, reference: ReferenceDefinition): boolean {
  return reference.fields.every((name) => {
    const { notNull, rules, role } = fields[name] ?? {};
    return notNull || rules?.required || role === 'tenant_id';
  });
}

export function referredFields({ entities }: Definition, { to, toFields }: ReferenceDefinition): readonly string[] {
  return toFields ?? entities[to]?.key ?? [];
}

/** A foreign key from a tenant column to a table of tenants, if the protos have one. */
export function referenceToTenants({ entities }: Definition): ReferenceDefinition | undefined {
  return Object.values(entities)
    .flatMap((entity) => (entity.references ?? []).filter(({ fields }) => String(fields) === tenantPropertyOf(entity)))
    .find(({ to }) => entities[to] && !tenantPropertyOf(entities[to]));
}

/** Each entity comes after those that it must refer to, and then after those that it may refer to, cycles aside. */
export function fillOrder(definition: Definition): string[] {
  const { entities } = definition;
  const walk = (names: readonly string[], requiredOnly: boolean): string[] => {
    const [seen, ordered] = [new Set<string>(), [] as string[]];
    const visit = (name: string): void => {
      const entity = entities[name];
      if (!entity || seen.has(name)) return;
      seen.add(name);
      for (const reference of entity.references ?? []) {
        if (!requiredOnly || isRequiredReference(entity, reference)) visit(reference.to);
      }
      ordered.push(name);
    };
    names.forEach(visit);
    return ordered;
  };
  const tenants = referenceToTenants(definition);
  return walk([...(tenants ? [tenants.to] : []), ...walk(Object.keys(entities), false)], true);
}

/** The references that an entity must have to itself, or to one that is filled after it. */
export function forwardReferences(
  name: string,
  own: EntityDefinition,
  order: readonly string[],
): ReferenceDefinition[] {
  return (own.references ?? []).filter(
    (reference) => isRequiredReference(own, reference) && order.indexOf(reference.to) >= order.indexOf(name),
  );
}

/** The client would look for the rows that forward references lead to, before they are there. */
export function withoutForwardReferences(definition: Definition): Definition {
  const order = fillOrder(definition);
  const entities = Object.entries(definition.entities).map(([name, own]) => {
    const forward = forwardReferences(name, own, order);
    return [name, { ...own, references: own.references?.filter((reference) => !forward.includes(reference)) }];
  });
  return { ...definition, entities: Object.fromEntries(entities) };
}
