import { keyOf } from '../../../../src/model/lookup.js';
import { withDigest } from '../../../../src/model/naming.js';
import { temporaryName } from '../../../../src/model/own-names.js';
import type { ObjectName } from '../../../../src/model/schema.js';
import type { Step } from '../../../api/plan.js';
import { createEnum } from '../../sql/ddl.js';
import { block, qualifyStored, quoteStored, text } from '../../sql/syntax.js';
import type { Planning } from '../context.js';
import { setSchema } from '../rename.js';
import { earlyTypeName } from '../shadows/names.js';
import { earlyEnumTypes } from '../shadows/shadow.js';
import type { EnumType } from './in-tables.js';
import { type AlteredType, labelRenames } from './types.js';

const alterType = (name: ObjectName): string => `ALTER TYPE ${qualifyStored(name)}`;

/** A label cannot be used in the transaction that adds it, so each is committed before all else. */
export function addLabels({ enumTypes }: Planning): Step[] {
  return enumTypes.altered.flatMap((type) =>
    type.after.labels.flatMap((label, at): Step[] => {
      if (oldLabel(type, label) !== undefined) return [];
      const previous = type.after.labels[at - 1];
      const place =
        previous === undefined
          ? `BEFORE ${text(type.before.labels[0] ?? '')}`
          : `AFTER ${text(oldLabel(type, previous) ?? addedAs(type, previous))}`;
      const sql = `${alterType(type.before.name)} ADD VALUE IF NOT EXISTS ${text(addedAs(type, label))} ${place}`;
      return [{ sql, standalone: true }];
    }),
  );
}

/** What a label of the altered type was before, unless it is new. */
function oldLabel({ before, renames }: AlteredType, label: string): string | undefined {
  return before.labels.find((old) => (renames.find(({ from }) => from === old)?.to ?? old) === label);
}

/** A new label may be one that another has until the renames. */
function addedAs({ before }: AlteredType, label: string): string {
  return before.labels.includes(label) ? withDigest(temporaryName('replacement'), label) : label;
}

export function createAndAlterTypes(planning: Planning): Step[] {
  const { enumTypes } = planning;
  const early = earlyEnumTypes(planning);
  return [
    ...enumTypes.adopted.map(requireLabels),
    ...enumTypes.dropped.flatMap(({ name }) => renameType(name, enumTypes.currentName(name))),
    ...enumTypes.altered.flatMap((type) => [...renameLabels(type), ...renameType(type.before.name, type.after.name)]),
    ...enumTypes.created.flatMap((type) =>
      early.includes(type) ? renameType(earlyTypeName(type.name), type.name) : createEnum(type.name, type.labels),
    ),
  ].map((sql) => ({ sql }));
}

/** Without CASCADE, the server refuses while anything of a user's has the type. */
export function dropTypes({ enumTypes }: Planning): Step[] {
  return enumTypes.dropped.map(({ name }) => ({ sql: `DROP TYPE ${qualifyStored(enumTypes.currentName(name))}` }));
}

function renameLabels(type: AlteredType): string[] {
  const added = type.after.labels.filter((label) => oldLabel(type, label) === undefined);
  return [...labelRenames(type), ...added.map((to) => ({ from: addedAs(type, to), to }))]
    .filter(({ from, to }) => from !== to)
    .map(({ from, to }) => `${alterType(type.before.name)} RENAME VALUE ${text(from)} TO ${text(to)}`);
}

function renameType(from: ObjectName, to: ObjectName): string[] {
  const rename = (current: ObjectName, name: string): string[] =>
    current.name === name ? [] : [`${alterType(current)} RENAME TO ${quoteStored(name)}`];
  if (from.schema === to.schema) return rename(from, to.name);
  // Either schema may have another type under the name that this one has in the other.
  const name = from.name === to.name ? from.name : withDigest(temporaryName('renaming'), keyOf(from));
  return [...rename(from, name), setSchema(alterType({ ...from, name }), to), ...rename({ ...to, name }, to.name)];
}

function requireLabels({ name, labels }: EnumType): string {
  const found = `ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = ${text(qualifyStored(name))}::regtype ORDER BY enumsortorder)`;
  const message = `the type ${name.name} is there already, and its native_enum must list its labels in their order: `;
  return block(
    `IF ${found} <> ARRAY[${labels.map(text).join(', ')}] ` +
      `THEN RAISE USING MESSAGE = ${text(message)} || array_to_string(${found}, ', '); END IF`,
  );
}
