import type { Place } from '../errors.js';
import type { DbColumnOption, DbTableOption } from './db.js';
import type { ColumnOption, TableOption } from './persistence.js';
import type { Constraints, MockRule } from './validation.js';
import type { Located } from './value-readers.js';

export type * from './db.js';
export type * from './persistence.js';
export type * from './validation.js';
export type { Located };

/** What one file declares, as plain data that depends on nothing but its name and text. */
export interface ProtoFile {
  /** The path shown to the user, as in every Place of the file. */
  readonly file: string;
  /** Empty when the file has none. */
  readonly package: string;
  readonly imports: readonly Located[];
  /** Nested messages too, each after its parent. */
  readonly messages: readonly MessageDeclaration[];
  /** Nested enums too. */
  readonly enums: readonly EnumDeclaration[];
}

/** The comments just above a declaration and after it on its line, without their markers. */
export interface Commented {
  readonly leadingComment?: string;
  readonly trailingComment?: string;
}

export interface MessageDeclaration extends Commented {
  readonly name: string;
  /** With the package and enclosing messages, and no leading dot. */
  readonly fullName: string;
  readonly place: Place;
  /** In the order written, members of a `oneof` included. */
  readonly fields: readonly FieldDeclaration[];
  /** Makes the message an entity. */
  readonly table?: TableOption;
  readonly db?: DbTableOption;
}

export interface FieldDeclaration extends Commented {
  readonly name: string;
  readonly number: number;
  readonly place: Place;
  /** As written and not yet resolved: `string`, `Status`, `.shop.Status`. Of a map, the type of its values. */
  readonly type: Located;
  readonly label?: 'optional' | 'required' | 'repeated';
  /** Makes the field a map with keys of this type. */
  readonly mapKey?: string;
  readonly oneof?: string;
  readonly column?: ColumnOption;
  readonly db?: DbColumnOption;
  readonly constraints?: Constraints;
  readonly mock?: MockRule;
}

export interface EnumDeclaration extends Commented {
  readonly name: string;
  readonly fullName: string;
  readonly place: Place;
  readonly values: readonly EnumValueDeclaration[];
}

export interface EnumValueDeclaration {
  readonly name: string;
  readonly number: number;
  readonly place: Place;
  /** From `(hope.constant.field)`. */
  readonly code?: number;
  /** From `(hope.db.value)`. */
  readonly label?: Located;
}
