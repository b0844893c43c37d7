import { snakeCase, withoutEntitySuffix } from '../../model/naming.js';

/** Hands out identifiers that differ in more than case and underscores, as protoc and generated code need. */
export class Identifiers {
  readonly #taken = new Set<string>();

  /** `OrderItem` for `ORDER_ITEM`. */
  message(name: string): string {
    const words = wordsOf(name, 'table').split('_');
    const wanted = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
    return this.#claim(wanted, '', (candidate) => [withoutEntitySuffix(candidate)]);
  }

  /** `created_at` for `CreatedAt`. */
  field(name: string): string {
    return this.#claim(wordsOf(name, 'field'), '_', (candidate) => [candidate]);
  }

  /** `customer` for `CUSTOMER_ID`, which also takes the name of the key that it holds. */
  reference(name: string): string {
    return this.#claim(wordsOf(name, 'field').replace(/_id$/, ''), '_', (candidate) => [candidate, `${candidate}_id`]);
  }

  #claim(wanted: string, separator: string, namesOf: (candidate: string) => string[]): string {
    for (let attempt = 1; ; attempt++) {
      const candidate = attempt === 1 ? wanted : `${wanted}${separator}${attempt}`;
      const keys = namesOf(candidate).map((name) => name.replaceAll('_', '').toLowerCase());
      if (keys.some((key) => this.#taken.has(key))) continue;
      for (const key of keys) this.#taken.add(key);
      return candidate;
    }
  }
}

/** As much of a name as an identifier can hold, in snake case. */
export function wordsOf(name: string, fallback: string): string {
  const words = snakeCase(name.normalize('NFD').replace(/\p{M}/gu, '')).match(/[a-z\d]+/g) ?? [];
  return (/^[a-z]/.test(words[0] ?? '') ? words : [fallback, ...words]).join('_');
}
