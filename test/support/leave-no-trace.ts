// Runs around each test file. Files share a process, so one that leaves it changed fails, and not the one that follows.
import { afterAll, expect, vi } from 'vitest';

const surroundings = () => ({ env: { ...process.env }, cwd: process.cwd(), fakeTimers: vi.isFakeTimers() });
const before = surroundings();

afterAll(() => {
  const { env, ...rest } = surroundings();
  // Names only, since a value may be a secret.
  const variables = Object.keys({ ...before.env, ...env }).filter((name) => env[name] !== before.env[name]);
  expect({ variables, ...rest }, 'what this file left changed').toEqual({
    variables: [],
    cwd: before.cwd,
    fakeTimers: false,
  });
});
