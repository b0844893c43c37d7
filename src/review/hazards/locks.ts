import type { Dialect } from '../../../dialects/api/dialect.js';
import type { Cost, Step } from '../../../dialects/api/plan.js';
import type { Place } from '../../errors.js';
import { displayName, keyOf } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import type { Finding } from '../report.js';
import { finding } from '../rules.js';

export interface ReviewedStep extends Step {
  readonly handWritten?: true;
  readonly place?: Place;
}

/** The worst that a migration does to those who use one table. */
export interface Burden {
  readonly table: ObjectName;
  readonly work: 'scan' | 'rewrite' | 'handWritten';
  readonly blocks: Cost['blocks'];
  /** The work is elsewhere, and this table only waits for the commit. */
  readonly bystander?: true;
  readonly place?: Place;
}

type Lock = Pick<Burden, 'table' | 'blocks' | 'place'>;

const strength: Record<Cost['blocks'], number> = { nothing: 0, writes: 1, readsAndWrites: 2 };

/** By table key, for the steps of one changelog file. Locks that last an instant are no burden. */
export function burdensOf(steps: readonly ReviewedStep[], dialect: Dialect): Map<string, Burden> {
  const burdens = new Map<string, Burden>();
  const weight = ({ blocks, work, bystander }: Burden): number =>
    strength[blocks] * 4 + (bystander ? 0 : 2) + (work === 'rewrite' ? 1 : 0);
  const note = (burden: Burden): void => {
    const known = burdens.get(keyOf(burden.table));
    if (!known || weight(burden) > weight(known)) burdens.set(keyOf(burden.table), burden);
  };

  // A transaction keeps each lock to its end, so a brief change blocks its table through the slow ones after it.
  const held: Lock[] = [];
  for (const step of steps) {
    const { subject, cost, standalone, handWritten, place } = step;
    const commitsAlone = standalone || !dialect.transactionalDdl;
    if (commitsAlone) held.length = 0;
    held.push(...locksOf(step));
    const work = handWritten ? 'handWritten' : cost?.work;
    if (work && work !== 'instant') {
      for (const lock of held.splice(0)) note({ ...lock, work, bystander: true });
      if (subject && cost) note({ table: subject, work, blocks: cost.blocks, place });
    }
    if (commitsAlone) held.length = 0;
  }
  return burdens;
}

/** For the tables that are blocked at all, but by no burden. */
export function briefLocks(steps: readonly ReviewedStep[], burdens: ReadonlyMap<string, Burden>): Finding[] {
  return steps
    .flatMap(locksOf)
    .filter(({ table }) => (burdens.get(keyOf(table))?.blocks ?? 'nothing') === 'nothing')
    .map(({ table, place }) => finding('brief-lock', displayName(table), { table, place }));
}

function locksOf({ subject, cost, alsoLocks = [], place }: ReviewedStep): Lock[] {
  if (cost?.blocks === 'nothing') return [];
  const targets = alsoLocks.map((lock): Lock => ({ ...lock, place }));
  return subject && cost ? [{ table: subject, blocks: cost.blocks, place }, ...targets] : targets;
}

/** `online` is the same table's burden with online changes on, whether or not they are. */
export function lockHazard(burden: Burden, online: Burden | undefined): Finding {
  const { table, work, blocks, bystander, place } = burden;
  const name = displayName(table);
  const done = work === 'rewrite' ? 'rewritten' : 'read from end to end';
  if (blocks === 'nothing') return finding(work === 'rewrite' ? 'table-rewrite' : 'table-scan', name, { table, place });

  const rule = blocks === 'writes' ? 'blocks-writes' : 'blocks-reads';
  const slowWork = work === 'handWritten' ? 'hand-written SQL runs' : `another table is ${done}`;
  const message = bystander ? `${name} stays locked while ${slowWork}` : `${name} is locked while it is ${done}`;
  if (!online || online.blocks === 'nothing') {
    return finding(rule, message, { table, place, advice: 'Turn online changes on: with them this does not block.' });
  }
  const advice = 'If the table is large, give the slow change a changelog file of its own and a quiet hour.';
  return finding(rule, `${message}, even with online changes on`, { table, place, advice });
}
