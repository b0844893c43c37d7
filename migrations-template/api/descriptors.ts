// What a form or a table needs to know of a message's fields.

interface Item {
  /** The field's name. */
  readonly key: string;
  /** Of its text in the locale files. */
  readonly i18key: string;
  /** Its title, or else its description or its name. */
  readonly title: string;
  readonly description?: string;
  readonly container: 'single' | 'array' | 'map';
  /** What the field holds, or each of its items. */
  readonly nodeKind: 'scalar' | 'enum' | 'object' | 'file';
  readonly scalarType?: ScalarType;
  /** In the letters of Java's DateTimeFormatter. A date without it is written as in RFC 3339. */
  readonly dateFormat?: string;
  /** The enum's name. The text of an option has the key `app.ENUM.OPTION`. */
  readonly enumRef?: string;
  readonly options?: readonly string[];
}

export type ScalarType =
  | 'boolean'
  | 'int32'
  | 'uint32'
  | 'int64'
  | 'uint64'
  | 'float'
  | 'double'
  | 'decimal'
  | 'string'
  | 'uuid'
  | 'password'
  | 'bytes'
  | 'json'
  | 'date'
  | 'time'
  | 'date-time';

/** A field of a form. */
export interface RequestItem extends Item {
  readonly required: boolean;
  readonly readOnly?: boolean;
  /** As the proto writes it. */
  readonly default?: string;
  readonly example?: string;
  /** A regular expression for text in the `dateFormat`. */
  readonly datePattern?: string;
  readonly validation?: Validation;
  /** The fields of an object. A function, since a message may hold itself. */
  readonly children?: () => readonly RequestItem[];
}

/** A column of a table. */
export interface ResponseItem extends Item {
  readonly children?: () => readonly ResponseItem[];
}

/** Bounds are text, so that they are exact. On an array or a map, the rules for one value hold for each item. */
export interface Validation {
  readonly min?: string;
  readonly max?: string;
  readonly above?: string;
  readonly below?: string;
  readonly multipleOf?: string;
  readonly wholeDigits?: number;
  readonly fractionDigits?: number;
  /** In code points. */
  readonly minLength?: number;
  readonly maxLength?: number;
  /** As it is `written` for Java, and the arguments of a RegExp that means the same. */
  readonly pattern?: { readonly written: string; readonly source: string; readonly flags: string };
  readonly oneOf?: readonly string[];
  readonly email?: true;
  readonly notEmpty?: true;
  readonly notBlank?: true;
  readonly is?: boolean;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly uniqueItems?: true;
  readonly minProperties?: number;
  readonly maxProperties?: number;
  readonly time?: 'FUTURE' | 'FUTURE_OR_PRESENT' | 'PAST' | 'PAST_OR_PRESENT';
}
