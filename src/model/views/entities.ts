import type { Located } from '../../proto/declarations.js';
import { didYouMean } from '../../suggest.js';
import { withoutEntitySuffix } from '../naming.js';
import type { ViewedEntity } from './side.js';
import { ViewError } from './view-error.js';

/** Finds an entity by its message's name, short or full, with or without an `Entity` suffix. */
export class EntityDirectory {
  readonly #byBaseName = new Map<string, ViewedEntity[]>();

  constructor(entities: readonly ViewedEntity[]) {
    for (const entity of entities) {
      const namesakes = this.#byBaseName.get(entity.baseName);
      if (namesakes) namesakes.push(entity);
      else this.#byBaseName.set(entity.baseName, [entity]);
    }
  }

  /** Among entities with one base name, an exact match wins, and then one in the package of `asker`. */
  find({ value, place }: Located, asker: ViewedEntity): ViewedEntity {
    const written = `.${value.replace(/^\./, '')}`;
    const base = withoutEntitySuffix(written.slice(written.lastIndexOf('.') + 1));
    const matches = (this.#byBaseName.get(base) ?? []).filter(({ fullName }) =>
      `.${withoutEntitySuffix(fullName)}`.endsWith(withoutEntitySuffix(written)),
    );
    const exact = prefer(matches, ({ fullName }) => `.${fullName}`.endsWith(written));
    const [found, ...others] = prefer(exact, (entity) => scopeOf(entity) === scopeOf(asker));

    if (!found) throw new ViewError(`unknown entity "${value}"`, place, didYouMean(base, this.#byBaseName.keys()));
    if (others.length === 0) return found;
    const hint = `write one of ${[found, ...others].map((entity) => entity.fullName).join(', ')}`;
    throw new ViewError(`"${value}" is ambiguous`, place, hint);
  }
}

function prefer(entities: ViewedEntity[], test: (entity: ViewedEntity) => boolean): ViewedEntity[] {
  return entities.some(test) ? entities.filter(test) : entities;
}

function scopeOf({ fullName, name }: ViewedEntity): string {
  return fullName.slice(0, -name.length);
}
