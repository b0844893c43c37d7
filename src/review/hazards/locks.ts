import type { Dialect } from '../../../dialects/api/dialect.js';
import type { Cost, Step } from '../../../dialects/api/plan.js';
import type { Place } from '../../errors.js';
import { displayName, keyOf } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import { sharesTransaction } from '../../plan/transactions.js';
import type { Finding } from '../report.js';
import { eitherOf, finding } from '../rules.js';

export interface ReviewedStep extends Step {
  readonly handWritten?: true;
  /** What the engine offers in place of a step that blocks. */
  readonly waysAround?: readonly string[];
  readonly place?: Place;
}

/** The slowest or most blocking work that a migration does while it uses one table. */
export interface TableLoad extends Pick<ReviewedStep, 'blocksBecause' | 'waysAround'> {
  readonly table: ObjectName;
  readonly work: 'scan' | 'rewrite' | 'handWritten';
  readonly blocks: Cost['blocks'];
  /** The work is on another table, and this one's lock is only held until the commit. */
  readonly heldLock?: true;
  readonly place?: Place;
}

type StepLock = Pick<TableLoad, 'table' | 'blocks' | 'place'>;

const strength: Record<Cost['blocks'], number> = { nothing: 0, writes: 1, readsAndWrites: 2 };

/** By table key, for the steps of one changelog file. Locks that last an instant are left out. */
export function tableLoadsOf(steps: readonly ReviewedStep[], dialect: Dialect): Map<string, TableLoad> {
  const loads = new Map<string, TableLoad>();
  const weight = ({ blocks, work, heldLock }: TableLoad): number =>
    strength[blocks] * 4 + (heldLock ? 0 : 2) + (work === 'rewrite' ? 1 : 0);
  const record = (load: TableLoad): void => {
    const worst = loads.get(keyOf(load.table));
    if (!worst || weight(load) > weight(worst)) loads.set(keyOf(load.table), load);
  };

  // A transaction keeps each lock to its end, so a brief change blocks its table through the slow ones after it.
  const held: StepLock[] = [];
  for (const step of steps) {
    const { subject, cost, handWritten, place, blocksBecause, waysAround } = step;
    const commitsAlone = !sharesTransaction(step, dialect);
    if (commitsAlone) held.length = 0;
    held.push(...locksOf(step));
    const work = handWritten ? 'handWritten' : cost?.work;
    if (work && work !== 'instant') {
      for (const lock of held.splice(0)) record({ ...lock, work, heldLock: true });
      if (subject && cost) record({ table: subject, work, blocks: cost.blocks, place, blocksBecause, waysAround });
      if (step.worksOnAll) for (const lock of step.alsoLocks ?? []) record({ ...lock, work, place });
    }
    if (commitsAlone) held.length = 0;
  }
  return loads;
}

/** For the tables that are blocked, but only for an instant. */
export function briefLocks(steps: readonly ReviewedStep[], loads: ReadonlyMap<string, TableLoad>): Finding[] {
  return steps
    .flatMap(locksOf)
    .filter(({ table }) => (loads.get(keyOf(table))?.blocks ?? 'nothing') === 'nothing')
    .map(({ table, place }) => finding('brief-lock', displayName(table), { table, place }));
}

function locksOf({ subject, cost, alsoLocks = [], place }: ReviewedStep): StepLock[] {
  if (cost?.blocks === 'nothing') return [];
  const targets = alsoLocks.map((lock): StepLock => ({ ...lock, place }));
  return subject && cost ? [{ table: subject, blocks: cost.blocks, place }, ...targets] : targets;
}

/** `online` is the same table's load with online changes on, whether or not they are. */
export function lockHazard(load: TableLoad, online: TableLoad | undefined): Finding {
  const { table, work, blocks, heldLock, place } = load;
  const name = displayName(table);
  const done = work === 'rewrite' ? 'rewritten' : 'read from end to end';
  if (blocks === 'nothing') return finding(work === 'rewrite' ? 'table-rewrite' : 'table-scan', name, { table, place });

  const rule = blocks === 'writes' ? 'blocks-writes' : 'blocks-reads';
  const slowWork = work === 'handWritten' ? 'hand-written SQL runs' : `another table is ${done}`;
  const message = heldLock ? `${name} stays locked while ${slowWork}` : `${name} is locked while it is ${done}`;
  if (!online || online.blocks === 'nothing') {
    return finding(rule, message, {
      table,
      place,
      advice: 'Turn online changes on, with "online": true in the config: then this does not block.',
    });
  }
  const { blocksBecause } = online;
  const why = blocksBecause ? `because ${blocksBecause}` : 'even with online changes on';
  return finding(rule, `${message}, ${why}`, { table, place, advice: adviceOn(online) });
}

function adviceOn({ blocksBecause, waysAround = [] }: TableLoad): string {
  const quietHour = 'If the table is large, give the slow change a changelog file of its own and a quiet hour.';
  return (blocksBecause && wayPast(blocksBecause)) || eitherOf(waysAround) || quietHour;
}

/** What to do about an obstacle to shadow columns, where the protos can remove it. */
function wayPast(obstacle: string): string | undefined {
  if (obstacle.includes('the same changeset')) {
    return 'Give the change of type a changelog file of its own, and the other change another.';
  }
  if (obstacle.includes('no primary key')) return 'Give the table a primary key first, in a changelog file of its own.';
  return undefined;
}
