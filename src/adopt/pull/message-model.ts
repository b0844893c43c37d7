import type { LiquibaseEntry } from '../../../dialects/api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../../dialects/api/catalog.js';
import type { Wire } from '../../model/entity.js';

/** An option's key, and its value as proto source. */
export type Option = readonly [key: string, source: string];

/** The message that stands for a live table. */
export interface EntitySketch {
  readonly table: CatalogTable;
  readonly message: string;
  readonly wires: readonly Wire[];
  /** Beside the wires and the `liquibase` entries. */
  readonly options: readonly Option[];
  readonly fields: readonly FieldSketch[];
  readonly additions: readonly LiquibaseEntry[];
}

export interface FieldSketch {
  readonly column: CatalogColumn;
  readonly name: string;
  /** A scalar, one of Google's messages, or another entity's. */
  readonly type: string;
  readonly options: readonly Option[];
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
export function given(options: Readonly<Record<string, string | false | undefined>>): Option[] {
  return Object.entries(options).flatMap(([key, source]): Option[] => (source ? [[key, source]] : []));
}
