import type { Reference } from '../../entity.js';
import type { EntityDraft } from '../drafts.js';

/** The references of fields whose type is an entity. */
export function referenceFields({ constrained }: EntityDraft): Reference[] {
  return constrained.flatMap(({ declaration, fields, target }) => {
    const entity = fields[0]?.reference?.entity;
    if (!target || entity === undefined) return [];
    return { fields, target: entity, targetFields: target.key, deferred: declaration.db?.deferred?.value };
  });
}

/** A foreign key may repeat a reference, or be declared once for each engine. */
export function distinctReferences(references: readonly Reference[]): readonly Reference[] {
  if (references.length < 2) return references;
  const idOf = ({ fields, target, targetFields }: Reference): string =>
    [target, ...[...fields, ...targetFields].map(({ name }) => name)].join();
  return [...new Map(references.map((reference) => [idOf(reference), reference])).values()];
}
