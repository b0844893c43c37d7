export interface Cost {
  readonly seconds: number;
  /** The peak resident size of the largest process. */
  readonly mebibytes: number;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

/** Runs the contenders in turn, so that a slow spell of the machine falls on all. Gives each one's medians. */
export async function inTurn<Name extends string>(
  rounds: number,
  contenders: Record<Name, () => Promise<Cost>>,
): Promise<Record<Name, Cost>> {
  const entries = Object.entries<() => Promise<Cost>>(contenders).map(([name, run]) => ({
    name,
    run,
    costs: [] as Cost[],
  }));
  for (let round = 0; round < rounds; round++) {
    for (const { run, costs } of entries) costs.push(await run());
  }
  const medians = entries.map(({ name, costs }) => [
    name,
    { seconds: median(costs.map((cost) => cost.seconds)), mebibytes: median(costs.map((cost) => cost.mebibytes)) },
  ]);
  return Object.fromEntries(medians);
}

/** The mean time of one call. */
export async function timeEach(calls: number, call: (number: number) => Promise<unknown>): Promise<Cost> {
  const start = performance.now();
  for (let number = 1; number <= calls; number++) await call(number);
  return { seconds: (performance.now() - start) / 1000 / calls, mebibytes: Number.NaN };
}

export function duration(seconds: number): string {
  if (seconds < 0.001) return `${Math.round(seconds * 1e6)} µs`;
  return seconds < 0.1 ? `${(seconds * 1000).toPrecision(3)} ms` : `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
}

export function cost({ seconds, mebibytes }: Cost): string {
  return Number.isNaN(mebibytes) ? duration(seconds) : `${duration(seconds)}, ${count(mebibytes)} MiB`;
}

export function count(value: number): string {
  return Math.round(value).toLocaleString('en');
}

export function times(ratio: number): string {
  return `${ratio < 0.1 ? ratio.toPrecision(2) : ratio.toFixed(ratio < 10 ? 2 : 1)}×`;
}

/** A row under `comparison`, which says how many times as fast hope-db is. */
export function speedRow(job: string, ours: Cost, against: string, theirs: Cost): string[] {
  return [job, cost(ours), against, cost(theirs), `${times(theirs.seconds / ours.seconds)} as fast`];
}

/** A row under `comparison`, which says how many times as long hope-db takes. */
export function timeRow(job: string, ours: Cost, against: string, theirs: Cost): string[] {
  return [job, cost(ours), against, cost(theirs), `${times(ours.seconds / theirs.seconds)} the time`];
}

export function counted(number: number, noun: string): string {
  return `${count(number)} ${noun}${number === 1 ? '' : 's'}`;
}

export function markdown(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => `| ${header.map((_, at) => cells[at] ?? '').join(' | ')} |`;
  return [line(header), `|${'---|'.repeat(header.length)}`, ...rows.map(line)].join('\n');
}

export const comparison = ['Job', 'hope-db', 'Against', 'Theirs', 'Ratio'];
