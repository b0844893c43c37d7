import type { Dialect } from '../../dialects/api/dialect.js';
import { same } from '../diff/equality.js';
import { groupBy } from '../group-by.js';
import type { Entity } from '../model/entity.js';
import { type ResolvedModel, resolveModel } from '../model/resolve.js';
import type { ModelSettings } from '../model/settings.js';
import type { ProtoSource } from '../project/load-model.js';
import {
  baseNameOf,
  fieldNamesOf,
  inversesOf,
  lastPartOf,
  type Outline,
  outlineFiles,
  type ResolvedFile,
  readsIn,
} from './outline.js';

export interface Resolution {
  /** Of `files` alone. */
  readonly model: ResolvedModel;
  readonly files: readonly ResolvedFile[];
  /** The other files, for which their outlines still hold. */
  readonly unaffected: readonly Outline[];
}

/**
 * Resolves the files that are not `current`, and then also those that they bear on or need, until there are no more.
 * An error may come from the files that are left out, so only resolving them all can confirm it.
 */
export function resolveAffected(
  sources: readonly ProtoSource[],
  outlines: readonly Outline[],
  isCurrent: (outline: Outline) => boolean,
  settings: ModelSettings,
  dialect: Dialect | undefined,
): Resolution {
  const reach = new Reach(sources, outlines, isCurrent);
  for (;;) {
    reach.takeWhatIsRead();
    const chosen = sources.filter(({ file }) => !reach.unaffected.has(file));
    const protos = chosen.map((source) => source.parse());
    const model = resolveModel(protos, settings, (fullName) => reach.declaring(fullName).map((it) => it.parse()));
    const files = outlineFiles(chosen, model, dialect);
    const left = reach.unaffected.size;
    if (left > 0) reach.spreadFrom(files);
    if (reach.unaffected.size === left) return { model, files, unaffected: [...reach.unaffected.values()] };
  }
}

/** How far some edits reach. */
class Reach {
  readonly unaffected = new Map<string, Outline>();
  /** The files whose tables and views may be other than they were. The rest of the affected ones are only needed. */
  readonly #changed = new Set<string>();
  readonly #sources: ReadonlyMap<string, ProtoSource>;
  readonly #old: ReadonlyMap<string, Outline>;
  readonly #declarers = new Map<string, string[]>();

  constructor(sources: readonly ProtoSource[], outlines: readonly Outline[], isCurrent: (outline: Outline) => boolean) {
    this.#sources = new Map(sources.map((source) => [source.file, source]));
    this.#old = new Map(outlines.map((outline) => [outline.file, outline]));
    for (const outline of outlines) {
      const { file, hash, declares } = outline;
      if (this.#sources.get(file)?.hash() === hash && isCurrent(outline)) this.unaffected.set(file, outline);
      for (const [name] of declares) this.#declarers.set(name, [...(this.#declarers.get(name) ?? []), file]);
    }
    for (const { file } of [...sources, ...outlines]) if (!this.unaffected.has(file)) this.#changed.add(file);
  }

  declaring(fullName: string): ProtoSource[] {
    const files = this.#declarers.get(fullName) ?? [];
    return files.flatMap((file) => (this.unaffected.has(file) && this.#sources.get(file)) || []);
  }

  /** Takes in the entities that affected files read or used to read, since a view or key needs all of its target. */
  takeWhatIsRead(): void {
    for (let left = Infinity; this.unaffected.size > 0 && this.unaffected.size < left; ) {
      left = this.unaffected.size;
      const read = new Set([
        ...this.#among(this.#old).flatMap(({ reads }) => reads),
        ...this.#among(this.#sources).flatMap((source) => readsIn(source.parse())),
      ]);
      if (read.size > 0) this.#need(({ entities }) => entities.some(({ fullName }) => read.has(baseNameOf(fullName))));
    }
  }

  spreadFrom(files: readonly ResolvedFile[]): void {
    const [before, after] = [this.#among(this.#old), files.map(({ outline }) => outline)];
    const both = [...before, ...after];
    this.#changeUsers(before, after);
    this.#changeReaders(both);
    const changed = files.flatMap(({ outline, entities }) => (this.#changed.has(outline.file) ? entities : []));
    this.#needNamesakes(both, changed);
    this.#needTargets(changed);
  }

  /** A field takes little from its type, so most edits of an entity do not reach those that refer to it. */
  #changeUsers(before: readonly Outline[], after: readonly Outline[]): void {
    const declared = (outlines: readonly Outline[]) =>
      groupBy(
        outlines.flatMap(({ declares }) => declares),
        ([name]) => name,
      );
    const [was, is] = [declared(before), declared(after)];
    const differing = [...was.keys(), ...is.keys()].filter((name) => !same(was.get(name), is.get(name)));
    const types = new Set(differing.map(lastPartOf));
    const outlines = [...this.unaffected.values(), ...after];
    for (let count = 0; count < types.size; ) {
      count = types.size;
      for (const { file, uses, declares, entities } of outlines) {
        if (!uses.some((type) => types.has(type))) continue;
        this.#change(file);
        // The fields of a message without a table are checked only where an entity holds one.
        const plain = declares.filter(([name]) => !entities.some(({ fullName }) => fullName === name));
        for (const [name] of plain) types.add(lastPartOf(name));
      }
    }
  }

  #changeReaders(affected: readonly Outline[]): void {
    const outlines = [...this.unaffected.values(), ...affected];
    const baseNames = (some: readonly Outline[]): Set<string> =>
      new Set(some.flatMap(({ entities }) => entities.map(({ fullName }) => baseNameOf(fullName))));
    for (let count = 0; count < this.#changed.size; ) {
      count = this.#changed.size;
      const changed = baseNames(outlines.filter(({ file }) => this.#changed.has(file)));
      for (const { file, reads } of outlines) if (reads.some((name) => changed.has(name))) this.#change(file);
    }
    // A view that is built again within another gives its warnings again.
    const warned = baseNames(affected.filter(({ views, warnings }) => views.length > 0 && warnings.length > 0));
    this.#need(({ reads }) => reads.some((name) => warned.has(name)));
  }

  /** Those with a name that may clash, or that a derived name gives way to, or no longer has to. */
  #needNamesakes(affected: readonly Outline[], changed: readonly Entity[]): void {
    const own = new Set([...affected.flatMap(({ names }) => names), ...changed.flatMap(fieldNamesOf)]);
    const shared = groupBy(
      affected.flatMap(({ shares }) => shares),
      ([name]) => name,
    );
    this.#need(
      ({ names, shares }) =>
        names.some((name) => own.has(name) || shared.has(name)) ||
        shares.some(([name, terms]) => own.has(name) || shared.get(name)?.some(([, other]) => other !== terms)),
    );
  }

  /** An `inverse` is checked among the properties of its target. */
  #needTargets(changed: readonly Entity[]): void {
    for (const { target } of changed.flatMap(inversesOf)) {
      for (const { file } of this.declaring(target)) this.unaffected.delete(file);
    }
  }

  #among<Item>(byFile: ReadonlyMap<string, Item>): Item[] {
    return [...byFile].flatMap(([file, item]) => (this.unaffected.has(file) ? [] : [item]));
  }

  #need(isNeeded: (outline: Outline) => boolean): void {
    for (const outline of this.unaffected.values()) if (isNeeded(outline)) this.unaffected.delete(outline.file);
  }

  #change(file: string): void {
    this.#changed.add(file);
    this.unaffected.delete(file);
  }
}
