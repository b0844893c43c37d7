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
  return `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;
}

/** Two cells: the ratio, and the target with whether it is met. */
export function fasterBy(target: number, ours: Cost, theirs: Cost): string[] {
  const ratio = theirs.seconds / ours.seconds;
  return [`${times(ratio)} as fast`, verdict(`${target}×`, ratio >= target)];
}

export function within(target: number, ours: Cost, theirs: Cost): string[] {
  const ratio = ours.seconds / theirs.seconds;
  return [`${times(ratio)} the time`, verdict(`within ${target}×`, ratio <= target)];
}

export function verdict(target: string, met: boolean): string {
  return `${target}: ${met ? 'met' : '**missed**'}`;
}

export function markdown(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => `| ${header.map((_, at) => cells[at] ?? '').join(' | ')} |`;
  return [line(header), `|${'---|'.repeat(header.length)}`, ...rows.map(line)].join('\n');
}

export const comparison = ['Job', 'hope-db', 'Against', 'Theirs', 'Ratio', 'Target'];
