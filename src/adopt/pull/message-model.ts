import type { LiquibaseEntry, PulledTable } from '../../../dialects/api/adoption.js';
import type { Wire } from '../../model/entity.js';

/** An option's key, and its value: proto source, or the options of a message. */
export type OptionSource = readonly [key: string, value: string | readonly OptionSource[]];

/** What goes in `hope.persistence`, and what in `hope.db`. */
export interface Annotated {
  readonly options: readonly OptionSource[];
  readonly dbOptions: readonly OptionSource[];
}

/** The message that stands for a table. Its `options` lack `wires` and `liquibase`. */
export interface MessageModel extends Annotated {
  readonly table: PulledTable;
  readonly message: string;
  readonly wires: readonly Wire[];
  /** Wires whose columns the table has, but somewhere else than the wire would put them. */
  readonly misplacedWires: readonly Wire[];
  readonly fields: readonly FieldModel[];
  readonly entries: readonly LiquibaseEntry[];
}

export interface FieldModel extends Annotated {
  /** The name of its column. */
  readonly column: string;
  readonly name: string;
  /** A scalar, one of Google's messages, an enum or another entity, after any `repeated`. */
  readonly type: string;
  readonly enum?: EnumModel;
}

export interface EnumModel {
  readonly name: string;
  /** Its `native_enum`. */
  readonly native: string;
  /** Several tables use it, so it has a file of its own. Otherwise it is nested in its message. */
  readonly isShared: boolean;
  readonly values: readonly { readonly name: string; readonly label: string }[];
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

export function quotedList(texts: readonly string[]): string {
  return `[${texts.map(quoted).join(', ')}]`;
}

export function dbmsList(engines: readonly string[]): string {
  return `[${engines.join(', ').toUpperCase()}]`;
}

/** The options whose values are given. */
export function given(options: Readonly<Record<string, OptionSource[1] | false | undefined>>): OptionSource[] {
  return Object.entries(options).flatMap(([key, value]): OptionSource[] => (value ? [[key, value]] : []));
}
