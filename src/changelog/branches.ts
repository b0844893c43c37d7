import type { Diagnostic } from '../errors.js';
import type { Changelog, ChangelogFile, ChangeSet } from './changelog.js';
import { footprintOf } from './footprint.js';
import { removedFromUnder } from './object-conflicts.js';
import { formerNamesOf } from './squash/replaced.js';

const hint = 'delete the one that has not been deployed, and run "hope-db diff --write NAME" again';

/** The files that no other was written on top of. A new file has them as its parents. */
export function headsOf({ files }: Changelog): string[] {
  const covered = ancestriesOf(files).reduce((all, ancestry) => all | ancestry, 0n);
  return files.filter((_, position) => !has(covered, position)).map((file) => file.name);
}

/**
 * Files that were written without knowledge of each other reach databases in either order, and so must have the same
 * effect in both. Gives an error for each pair that does not, unless both are among the `checked` first files.
 */
export function branchConflicts({ files }: Changelog, checked = 0): Diagnostic[] {
  const touches = new Map<ChangelogFile, Touches>();
  const touchesIn = (file: ChangelogFile): Touches => {
    const known = touches.get(file) ?? touchesOf(file);
    touches.set(file, known);
    return known;
  };
  const ancestries = ancestriesOf(files);

  return files.flatMap((later, position) => {
    const ancestry = ancestries[position] ?? 0n;
    if (position < checked || ancestry === allBefore(position)) return [];
    return files
      .filter((_, other) => other < position && !has(ancestry, other))
      .flatMap(
        (earlier) =>
          conflictBetween(earlier, touchesIn(earlier), touchesIn(later)) ?? conflictOverText(earlier, later) ?? [],
      );
  });
}

/** For each file, the set of those that its author had, as bits by position. */
function ancestriesOf(files: readonly ChangelogFile[]): bigint[] {
  const withAncestors = new Map<string, bigint>();
  return files.map((file, position) => {
    const { name, parents } = file;
    // If a parent is gone or sorts later, files were rearranged by hand, so every earlier file counts as an ancestor.
    const ancestry = parents?.every((parent) => withAncestors.has(parent))
      ? parents.reduce((all, parent) => all | (withAncestors.get(parent) ?? 0n), 0n)
      : allBefore(position);
    for (const known of [name, ...formerNamesOf(file)]) withAncestors.set(known, ancestry | (1n << BigInt(position)));
    return ancestry;
  });
}

function allBefore(position: number): bigint {
  return (1n << BigInt(position)) - 1n;
}

function has(set: bigint, position: number): boolean {
  return ((set >> BigInt(position)) & 1n) === 1n;
}

type Touches = ReadonlyMap<string, { readonly alters: boolean; readonly changeSet: ChangeSet }>;

function touchesOf(file: ChangelogFile): Touches {
  const touches = new Map<string, { alters: boolean; changeSet: ChangeSet }>();
  for (const changeSet of file.changeSets) {
    for (const { alters, needs } of changeSet.changes.map(footprintOf)) {
      for (const thing of needs) if (!touches.has(thing)) touches.set(thing, { alters: false, changeSet });
      for (const thing of alters) touches.set(thing, { alters: true, changeSet });
    }
  }
  return touches;
}

function conflictBetween(earlier: ChangelogFile, theirs: Touches, ours: Touches): Diagnostic | undefined {
  const clashes = [...ours].filter(([thing, { alters }]) => theirs.has(thing) && (alters || theirs.get(thing)?.alters));
  const [first] = clashes;
  if (!first) return undefined;
  const { place } = first[1].changeSet;
  const verb = (alters: boolean | undefined): string => (alters ? 'changes' : 'relies on');
  return {
    severity: 'error',
    message: `${earlier.path} and ${place.file} come from different branches, and conflict over ${first[0]}`,
    place,
    details: clashes.map(([thing, { alters }]) =>
      alters && theirs.get(thing)?.alters
        ? `both change ${thing}`
        : `the first ${verb(!alters)} ${thing}, which the second ${verb(alters)}`,
    ),
    hint,
  };
}

function conflictOverText(earlier: ChangelogFile, later: ChangelogFile): Diagnostic | undefined {
  const [theirs = [], ours = []] = [earlier, later].map(({ changeSets }) =>
    changeSets.flatMap(({ changes }) => changes),
  );
  const clashes = [...removedFromUnder(theirs, ours), ...removedFromUnder(ours, theirs)];
  const [first] = clashes;
  if (!first) return undefined;
  return {
    severity: 'error',
    message: `${earlier.path} and ${later.path} come from different branches, and conflict over ${first.thing}`,
    place: later.changeSets[0]?.place,
    details: clashes.map(({ thing, file }) => `one renames or drops ${thing}, which ${file} names in the other`),
    hint,
  };
}
