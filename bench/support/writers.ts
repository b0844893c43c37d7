import { setTimeout as sleep } from 'node:timers/promises';
import { type Client, openClient } from '../../test/support/clients.js';
import { count, duration } from './figures.js';

export interface Traffic<Kind extends string = string> {
  /** How long the change took. */
  seconds: number;
  writes: number;
  /** How many succeeded of each kind. */
  written: Record<Kind, number>;
  failures: number;
  /** The time of the slowest write, in seconds. */
  longest: number;
}

const writers = 4;
const pauseMilliseconds = 10;

/** Has a few connections make each kind of write in turn for as long as a change takes. A write is given a key up to `rows`. */
export async function whileWriting<Kind extends string>(
  url: string,
  rows: number,
  writes: Record<Kind, (key: number) => string>,
  change: () => Promise<unknown>,
): Promise<Traffic<Kind>> {
  const kinds = Object.keys(writes) as Kind[];
  const written = Object.fromEntries(kinds.map((kind) => [kind, 0])) as Record<Kind, number>;
  const traffic: Traffic<Kind> = { seconds: 0, writes: 0, written, failures: 0, longest: 0 };
  let running = true;

  async function keepWriting(client: Client, first: number): Promise<void> {
    for (let turn = first; running; turn++) {
      const kind = kinds[turn % kinds.length] as Kind;
      const start = performance.now();
      try {
        await client.run(writes[kind](1 + ((traffic.writes * 7919) % rows)));
        traffic.writes++;
        written[kind]++;
      } catch {
        traffic.failures++;
      }
      traffic.longest = Math.max(traffic.longest, (performance.now() - start) / 1000);
      await sleep(pauseMilliseconds);
    }
    await client.close();
  }

  const clients = await Promise.all(Array.from({ length: writers }, () => openClient(url)));
  const writing = Promise.all(clients.map(keepWriting));
  const start = performance.now();
  try {
    await change();
    traffic.seconds = (performance.now() - start) / 1000;
  } finally {
    running = false;
    await writing;
  }
  return traffic;
}

export const trafficHeader = ['Took', 'Writes', 'Failed', 'Longest stall'];

export function cells({ seconds, writes, failures, longest }: Traffic): string[] {
  return [duration(seconds), count(writes), count(failures), duration(longest)];
}
