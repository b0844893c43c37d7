import type { LiquibaseEntry } from '../../../dialects/api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../../dialects/api/catalog.js';
import type { Wire } from '../../model/entity.js';

/** An option's key, and its value as proto source. */
export type OptionSource = readonly [key: string, source: string];

/** The message that stands for a table of the catalog. */
export interface MessageModel {
  readonly table: CatalogTable;
  readonly message: string;
  readonly wires: readonly Wire[];
  /** Wires whose columns the table has, but somewhere else than the wire would put them. */
  readonly misplacedWires: readonly Wire[];
  /** The table options, apart from `wires` and `liquibase`. */
  readonly options: readonly OptionSource[];
  readonly fields: readonly FieldModel[];
  readonly entries: readonly LiquibaseEntry[];
}

export interface FieldModel {
  readonly column: CatalogColumn;
  readonly name: string;
  /** A scalar, one of Google's messages, or another entity's. */
  readonly type: string;
  readonly options: readonly OptionSource[];
  readonly note?: string;
}

const escapes: Readonly<Record<string, string>> = { '"': '\\"', '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Text as a string of the proto language. */
export function quoted(text: string): string {
  const escaped = text.replace(
    /["\\\p{Cc}\u2028\u2029\ufeff]/gu,
    (character) => escapes[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `"${escaped}"`;
}

/** The options whose values are given. */
export function given(options: Readonly<Record<string, string | false | undefined>>): OptionSource[] {
  return Object.entries(options).flatMap(([key, source]): OptionSource[] => (source ? [[key, source]] : []));
}
