import { didYouMean } from '../suggest.js';
import { withoutEntitySuffix } from './naming.js';

interface Named {
  readonly name: string;
  readonly fullName: string;
}

/** Finds an entity by its message's name, short or full, with or without an `Entity` suffix. */
export class EntityDirectory<Entry extends Named> {
  readonly #byBaseName = new Map<string, Entry[]>();

  constructor(entities: readonly Entry[]) {
    for (const entity of entities) {
      const baseName = withoutEntitySuffix(entity.name);
      const namesakes = this.#byBaseName.get(baseName);
      if (namesakes) namesakes.push(entity);
      else this.#byBaseName.set(baseName, [entity]);
    }
  }

  /** Among entities with one base name, an exact match wins, and then one in the package of `asker`. */
  find<Refusal>(value: string, asker: Named, refuse: (problem: string, hint?: string) => Refusal): Entry | Refusal {
    const written = `.${value.replace(/^\./, '')}`;
    const base = withoutEntitySuffix(written.slice(written.lastIndexOf('.') + 1));
    const matches = (this.#byBaseName.get(base) ?? []).filter(({ fullName }) =>
      `.${withoutEntitySuffix(fullName)}`.endsWith(withoutEntitySuffix(written)),
    );
    const exact = prefer(matches, ({ fullName }) => `.${fullName}`.endsWith(written));
    const [found, ...others] = prefer(exact, (entity) => scopeOf(entity) === scopeOf(asker));

    if (!found) return refuse(`unknown entity "${value}"`, didYouMean(base, this.#byBaseName.keys()));
    if (others.length === 0) return found;
    const hint = `write one of ${[found, ...others].map((entity) => entity.fullName).join(', ')}`;
    return refuse(`"${value}" is ambiguous`, hint);
  }
}

function prefer<Entry>(entities: Entry[], test: (entity: Entry) => boolean): Entry[] {
  return entities.some(test) ? entities.filter(test) : entities;
}

function scopeOf({ fullName, name }: Named): string {
  return fullName.slice(0, -name.length);
}
