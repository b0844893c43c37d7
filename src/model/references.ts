import type { Located } from '../proto/declarations.js';
import type { Reference } from './entity.js';

/** They combine filters, so no relation may be called so. */
export const filterWords: readonly string[] = ['and', 'or', 'not'];

/** `author` for the reference `author`, and for a foreign key on `author_id`, or on that and the tenant. */
export function toOneName({ fields }: Reference): string | undefined {
  const own = fields.length > 1 ? fields.filter(({ role }) => role !== 'tenant_id') : fields;
  const [name, ...others] = new Set(
    own.map((field) => field.reference?.declaredAs ?? field.name.replace(/(?<=.)(_id|_ID|Id)$/, '')),
  );
  return others.length === 0 ? name : undefined;
}

/** The name that the protos give to the relation from a reference's target back to its entity. */
export function inverseOf({ fields }: Reference): Located | undefined {
  return fields.find(({ inverse }) => inverse)?.inverse;
}
