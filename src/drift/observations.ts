import type { Change } from '../diff/change.js';
import { keyOf, sameName } from '../model/lookup.js';
import type { Owned } from '../model/ownership.js';
import type { WireChange } from '../model/row-wires.js';
import type { ObjectName } from '../model/schema.js';

/** What running a changeset revealed that `drift` cannot work out from the changelog. */
export interface Observations {
  /** Engines rewrite the text of a view, so this is a digest of the text in the catalog. */
  readonly views: readonly { readonly name: ObjectName; readonly digest: string }[];
  /** What hand-written SQL added to managed tables, and how they differed from the Schema when they were adopted. */
  readonly made: readonly ObservedPart[];
  /** Left out if there are none. */
  readonly expressions?: readonly ObservedExpression[];
  /** The same for the objects of SQL files. Of two for one text, the later counts. */
  readonly objects?: readonly ObservedExpression[];
  /** For clients, and not for `drift`. It belongs to its changeset, and no other row inherits it. */
  readonly wires?: readonly WireChange[];
  /** For `reset`, and its changeset's own as `wires` is. The first release did not note it. */
  readonly owned?: readonly Owned[];
  /** While a changeset is half applied: the digests of its changes that made nothing, as it was there already. */
  readonly existing?: readonly string[];
  /** The changeset ran from a dry run's script, so hope-db could not observe what it made. */
  readonly unseen?: true;
}

/** Digests of a check, index, default or computation as it is declared, and as the engine rewrote it. */
export interface ObservedExpression {
  readonly declared: string;
  readonly actual: string;
}

/** Something on a table, or one attribute of it with the value that it was found to have. */
export interface ObservedPart {
  readonly table: ObjectName;
  /** `table`, `view`, `column`, `index`, `foreignKey`, `check`, `trigger`, `policy` or `other`. */
  readonly kind: string;
  readonly name: string;
  readonly attribute?: string;
  readonly actual?: string;
}

export const noObservations: Observations = { views: [], made: [] };

/** Of two observations of one view, the later counts. */
export function joinObservations(earlier: Observations, later: Observations): Observations {
  const views = new Map([...earlier.views, ...later.views].map((view) => [keyOf(view.name), view]));
  const made = new Map([...earlier.made, ...later.made].map((part) => [JSON.stringify(part), part]));
  const all = [...(earlier.expressions ?? []), ...(later.expressions ?? [])];
  const expressions = [...new Map(all.map((one) => [one.declared + one.actual, one])).values()];
  const objects = new Map([...(earlier.objects ?? []), ...(later.objects ?? [])].map((one) => [one.declared, one]));
  return {
    ...earlier,
    views: [...views.values()],
    made: [...made.values()],
    ...(all.length > 0 && { expressions }),
    ...(objects.size > 0 && { objects: [...objects.values()] }),
  };
}

/** The part under the name that a change gives it or its table. An observation may have the stored name or the declared one. */
export function afterRename(part: ObservedPart, change: Change): ObservedPart {
  if (change.kind === 'renameTable' && sameName(part.table, change.from)) return { ...part, table: change.to };
  if (change.kind !== 'renameColumn' || part.kind !== 'column' || !sameName(part.table, change.table)) return part;
  return part.name.toLowerCase() === change.from.toLowerCase() ? { ...part, name: change.to } : part;
}
