import { keyOf } from '../../../../src/model/lookup.js';
import { withDigest } from '../../../../src/model/naming.js';
import { temporaryName } from '../../../../src/model/own-names.js';
import type { ObjectName } from '../../../../src/model/schema.js';
import { inSchemaOf } from '../../sql/names.js';
import { foldName, qualifyStored } from '../../sql/syntax.js';

/** The stored name of what is made on the way for one part of a table. */
export function helperName(table: ObjectName, part: string): string {
  return withDigest(temporaryName('shadow'), `${keyOf(foldName(table))}\0${part}`);
}

/** The same as SQL, in the table's schema. */
export function helperSql(table: ObjectName, part: string): string {
  return qualifyStored(inSchemaOf(table, helperName(table, part)));
}

/** What a new enum type is called until the swap. */
export function earlyTypeName(type: ObjectName): ObjectName {
  return { ...type, name: helperName(type, 'type') };
}
