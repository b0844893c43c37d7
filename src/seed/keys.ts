import { groupBy } from '../group-by.js';
import type { Row } from '../runtime/decode.js';
import type { ReferenceDefinition } from '../runtime/definition.js';

export type Key = readonly unknown[];
export type KeysByReference = ReadonlyMap<ReferenceDefinition, Keys>;

/** The values that a reference may take. */
export class Keys {
  readonly #all: readonly { readonly key: Key; readonly tenant: unknown }[];
  readonly #groups = new Map<string, ReadonlyMap<string, Key[]>>();

  constructor(
    rows: readonly Row[],
    readonly fields: readonly string[],
    private readonly tenantProperty: string | undefined,
    /** A key as the fields that refer to it hold it. Undefined if they cannot. */
    asHeld: (key: Key) => Key | undefined = (key) => key,
  ) {
    // Sorted here, because a key need not be sortable and collations differ.
    this.#all = rows
      .map((row) => ({ key: fields.map((name) => row[name]), tenant: tenantProperty && row[tenantProperty] }))
      .flatMap(({ key, tenant }) => {
        const held = key.includes(null) ? undefined : asHeld(key);
        return held ? { key: held, tenant } : [];
      })
      .map((one) => ({ ...one, order: one.key.map((part) => textOf(part).padStart(20)).join() }))
      .sort((a, b) => (a.order < b.order ? -1 : 1));
  }

  /** Those of a tenant, if there is one, that agree with `settled` wherever it has a value. */
  of(tenant: unknown, settled: Key = []): readonly Key[] {
    const wanted = [this.tenantProperty && tenant, ...settled];
    const shape = wanted.map((part) => Number(part !== undefined)).join('');
    const groupOf = (parts: Key): string =>
      parts
        .filter((_, at) => shape[at] === '1')
        .map(textOf)
        .join('\0');
    let groups = this.#groups.get(shape);
    if (!groups) {
      const grouped = groupBy(this.#all, (one) => groupOf([one.tenant, ...one.key]));
      groups = new Map([...grouped].map(([group, members]) => [group, members.map(({ key }) => key)]));
      this.#groups.set(shape, groups);
    }
    return groups.get(groupOf(wanted)) ?? [];
  }
}

export function textOf(value: unknown): string {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (Array.isArray(value)) return JSON.stringify(value.map(textOf));
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** The values that rows have for one unique key. */
export class TakenValues {
  readonly #taken = new Set<string>();

  constructor(readonly fields: readonly string[]) {}

  has(row: Row): boolean {
    return this.fields.every((name) => (row[name] ?? null) !== null) && this.#taken.has(this.#fingerprint(row));
  }

  add(row: Row): void {
    this.#taken.add(this.#fingerprint(row));
  }

  delete(row: Row): void {
    this.#taken.delete(this.#fingerprint(row));
  }

  /** Ignores letter case and trailing zeros, as a collation or a DECIMAL may. */
  #fingerprint(row: Row): string {
    const plain = (value: unknown): string =>
      textOf(value)
        .toLowerCase()
        .replace(/(\.\d*?)0+$/, '$1')
        .replace(/\.$/, '');
    return this.fields.map((name) => plain(row[name])).join('\0');
  }
}
