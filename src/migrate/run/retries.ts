import { setTimeout as sleep } from 'node:timers/promises';
import type { RunOptions } from '../options.js';

const defaultRetries = 20;
const longestDelay = 5000;

/** By default every fifth try waits 1.5 s: PostgreSQL cancels autovacuum only for a session that has waited 1 s. */
export function lockTimeoutFor(attempt: number, { lockTimeout }: RunOptions): number {
  return lockTimeout ?? (attempt % 5 === 4 ? 1500 : 500);
}

/** Pauses before a further try, counted from 1. Gives false if the retries are used up. */
export async function awaitRetry(attempt: number, { retries = defaultRetries, onEvent }: RunOptions): Promise<boolean> {
  if (attempt > retries) return false;
  const delay = Math.round(Math.min(longestDelay, 100 * 2 ** attempt) * (0.5 + Math.random() / 2));
  onEvent?.({ kind: 'retry', attempt, delay });
  await sleep(delay);
  return true;
}
