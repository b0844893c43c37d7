import { vi } from 'vitest';
import * as changelogParser from '../../src/changelog/parse.js';
import * as resolver from '../../src/model/resolve.js';
import * as protoParser from '../../src/proto/parse.js';

/** How many protos and changelog files a run parses, and the most protos that it resolves at once. */
export async function workOf(run: () => Promise<unknown>) {
  const protos = vi.spyOn(protoParser, 'parseProto');
  const changelog = vi.spyOn(changelogParser, 'parseChangelogFile');
  const resolves = vi.spyOn(resolver, 'resolveModel');
  try {
    await run();
    const resolved = Math.max(0, ...resolves.mock.calls.map(([files]) => files.length));
    return { parsed: protos.mock.calls.length, resolved, changelog: changelog.mock.calls.length };
  } finally {
    for (const spy of [protos, changelog, resolves]) spy.mockRestore();
  }
}
