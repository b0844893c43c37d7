import type { Adoption } from '../../../dialects/api/adoption.js';
import type { Catalog } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { Change } from '../../diff/change.js';
import type { Segment } from '../../diff/transition/segments.js';
import { keyOf } from '../../model/lookup.js';
import type { ObjectName, Table } from '../../model/schema.js';
import type { View } from '../../model/view.js';
import { type Finding, Judge } from './compare.js';
import { Mentions } from './hand-written-words.js';

/** A point in the changelog at which a database may stand, by what changed since the one before. */
export interface Stage {
  readonly changes: readonly Change[];
  /** In order. A name alone says that it is gone. */
  readonly edits: readonly (Table | View | { readonly gone: ObjectName })[];
}

export interface Setting {
  readonly catalog: Catalog;
  readonly dialect: Dialect;
  readonly adoption: Adoption;
}

export function stageOf(changes: readonly Change[], segments: readonly Segment[]): Stage {
  const edits = segments.flatMap((segment): Stage['edits'] => {
    if (segment.kind !== 'transition') return [];
    const { created, altered, dropped, createdViews, droppedViews } = segment.transition;
    return [
      ...[...dropped, ...droppedViews, ...altered.map(({ before }) => before)].map(({ name }) => ({ gone: name })),
      ...created.map(({ table }) => table),
      ...altered.map(({ after }) => after),
      ...createdViews.map(({ view }) => view),
    ];
  });
  return { changes, edits };
}

export function namesIn(stages: readonly Stage[]): ObjectName[] {
  return stages.flatMap(({ edits }) => edits.flatMap((edit) => ('gone' in edit ? [] : edit.name)));
}

/** How a database differs from what the stages lead to. */
export function findingsAfter(stages: readonly Stage[], setting: Setting): Finding[] {
  const tally = new Tally(setting);
  for (const stage of stages) tally.advance(stage);
  return tally.findings();
}

/** The positions of the stages that a database is most like, earliest first. */
export function closestStages(stages: readonly Stage[], setting: Setting): number[] {
  const tally = new Tally(setting);
  const distances = stages.map((stage) => tally.advance(stage).distance());
  const order = (a: readonly number[], b: readonly number[]): number =>
    a.map((count, at) => count - (b[at] ?? 0)).find((lead) => lead !== 0) ?? 0;
  const [least = []] = distances.toSorted(order);
  return distances.flatMap((distance, position) => (order(distance, least) === 0 ? position : []));
}

/** Judges again only what a stage touches, so that a long changelog costs no more than its changes. */
class Tally {
  readonly #mentions = new Mentions();
  readonly #findings = new Map<string, readonly Finding[]>();
  /** Tables with a real difference that hand-written SQL could yet explain. */
  readonly #doubted = new Map<string, Table>();
  readonly #judge: Judge;
  readonly #dialect: Dialect;
  #real = 0;
  #harmless = 0;

  constructor({ catalog, dialect, adoption }: Setting) {
    this.#dialect = dialect;
    this.#judge = new Judge(catalog, dialect, adoption, this.#mentions);
  }

  advance({ changes, edits }: Stage): this {
    this.#mentions.add(changes, this.#dialect);
    for (const edit of edits) this.#apply(edit);
    if (changes.some(({ kind }) => kind === 'sql' || kind === 'runScript')) {
      for (const table of [...this.#doubted.values()]) this.#apply(table);
    }
    return this;
  }

  /** Real differences weigh most, then how many of the database's tables and views are left unexplained. */
  distance(): number[] {
    return [this.#real, -this.#findings.size, this.#harmless];
  }

  findings(): Finding[] {
    return [...this.#findings.values()].flat();
  }

  #apply(edit: Stage['edits'][number]): void {
    const key = keyOf('gone' in edit ? edit.gone : edit.name);
    this.#count(this.#findings.get(key) ?? [], -1);
    this.#findings.delete(key);
    this.#doubted.delete(key);
    if ('gone' in edit) return;

    const findings = 'query' in edit ? this.#judge.view(edit) : this.#judge.table(edit);
    this.#findings.set(key, findings);
    this.#count(findings, 1);
    if (!('query' in edit) && findings.some(({ real, problem }) => real && problem !== 'missing')) {
      this.#doubted.set(key, edit);
    }
  }

  #count(findings: readonly Finding[], sign: 1 | -1): void {
    const real = findings.filter((finding) => finding.real).length;
    this.#real += sign * real;
    this.#harmless += sign * (findings.length - real);
  }
}
