import type { Entity, EntityView } from '../model/entity.js';
import { camelCase } from '../model/naming.js';

/** Names that no repository may take: a client's methods, and `excluded` of ON CONFLICT. */
const clientMembers = ['as', 'close', 'unscoped', 'withDeleted', 'excluded'];

/** Hands out each name once. */
export class Namer {
  readonly #taken: Set<string>;

  constructor(reserved: readonly string[] = []) {
    this.#taken = new Set(reserved);
  }

  /** The first candidate that is free with each of `suffixes` too, or else the last with a number. */
  claim(candidates: readonly string[], suffixes: readonly string[] = []): string {
    const isFree = (name: string): boolean => ['', ...suffixes].every((suffix) => !this.#taken.has(name + suffix));
    const safe = candidates.map(safePropertyName);
    let name = safe.find(isFree);
    for (let count = 2; name === undefined; count++) name = [`${safe.at(-1)}${count}`].find(isFree);
    for (const suffix of ['', ...suffixes]) this.#taken.add(name + suffix);
    return name;
  }
}

/** Assigning to `__proto__` changes what an object is, so neither apps nor drivers can treat it as a property. */
function safePropertyName(name: string): string {
  return name.startsWith('__') && name in Object.prototype ? name.replaceAll('_', '') : name;
}

export function pascalCase(name: string): string {
  const camel = camelCase(name.replace(/[^\p{ID_Continue}]+/gu, '_'));
  return camel.charAt(0).toUpperCase() + camel.slice(1);
}

/** Names in lower camel case. Where two would be alike, the one that is not so already keeps its declared name. */
export function propertyNames<Named extends { readonly name: string }>(items: readonly Named[]): Map<Named, string> {
  const namer = new Namer();
  const isCamel = ({ name }: Named): number => Number(camelCase(name) === name);
  const claimed = new Map(
    items
      .toSorted((a, b) => isCamel(b) - isCamel(a))
      .map((item) => [item, namer.claim([camelCase(item.name), item.name])]),
  );
  return new Map(items.map((item) => [item, claimed.get(item) ?? item.name]));
}

/** What entities and views are called in a client and in `$kysely`. */
export class ClientNames {
  /** By their names in the client. */
  readonly entities = new Map<string, Entity>();
  readonly #names = new Map<string | EntityView, string>();

  constructor(entities: readonly Entity[]) {
    const namer = new Namer(clientMembers);
    const counts = new Map<string, number>();
    for (const { baseName } of entities) counts.set(camelCase(baseName), (counts.get(camelCase(baseName)) ?? 0) + 1);
    // Entities that share a name are all qualified, so that adding one never points existing code at another table.
    const isAlone = ({ baseName }: Entity): number => Number(counts.get(camelCase(baseName)) === 1);
    for (const entity of entities.toSorted((a, b) => isAlone(b) - isAlone(a))) {
      const short = camelCase(entity.baseName);
      const qualified = camelCase(entity.fullName.slice(0, -entity.name.length).replaceAll('.', '_') + entity.baseName);
      const name = namer.claim(isAlone(entity) ? [short, `${short}Entity`] : [qualified, `${qualified}Entity`]);
      this.#names.set(entity.fullName, name);
      this.entities.set(name, entity);
    }
    for (const entity of entities) {
      for (const view of entity.views) {
        const name = this.of(entity.fullName) + pascalCase(view.name);
        this.#names.set(view, namer.claim([name, `${name}View`]));
      }
    }
  }

  /** An entity is known by its full name. */
  of(subject: string | EntityView): string {
    const name = this.#names.get(subject);
    if (name === undefined)
      throw new Error(`${typeof subject === 'string' ? subject : subject.name} is not in the model`);
    return name;
  }
}
