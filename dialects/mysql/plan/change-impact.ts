import type { TableEdit } from '../../../src/diff/transition/transition.js';
import type { ObjectName } from '../../../src/model/schema.js';
import { qualify } from '../sql/syntax.js';

/** What becomes of the columns of a table or view, by their names in lower case. */
export interface Fate {
  readonly name: ObjectName;
  /** Completes "which …", if the name itself goes. */
  readonly leaves?: string;
  readonly dropped?: ReadonlySet<string>;
  readonly renamed?: ReadonlySet<string>;
}

export function fateOf({ before, after, columns }: TableEdit): Fate {
  const renamed = columns.kept.filter((pair) => pair.before.name.toLowerCase() !== pair.after.name.toLowerCase());
  return {
    name: before.name,
    leaves: qualify(before.name) === qualify(after.name) ? undefined : 'is renamed',
    dropped: lowered([...columns.dropped, ...columns.movedOut]),
    renamed: lowered(renamed.map((pair) => pair.before)),
  };
}

export function changeTo(columns: readonly string[], { dropped, renamed }: Fate): string | undefined {
  const [gone, moved] = [dropped, renamed].map((names) => among(columns, names));
  return gone ? `${gone}, which is dropped` : moved && `${moved}, which is renamed`;
}

export function among(columns: readonly string[], names: ReadonlySet<string> | undefined): string | undefined {
  return columns.find((name) => names?.has(name.toLowerCase()));
}

export function lowered(things: readonly { readonly name: string }[]): Set<string> {
  return new Set(things.map(({ name }) => name.toLowerCase()));
}
