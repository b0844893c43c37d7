// What the README and docs/installing.md tell a new user to type.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repositoryRoot } from '../support/project.js';

const page = (path: string): string => readFileSync(join(repositoryRoot, path), 'utf8').replaceAll('\r\n', '\n');

function partOf(text: string, pattern: RegExp): string {
  const part = pattern.exec(text)?.[1];
  if (part === undefined) throw new Error(`the manual no longer has ${pattern}`);
  return part;
}

const quickStart = partOf(page('README.md'), /^## Quick start\n(.*?)^## /ms);
const installing = page('docs/installing.md');

/** They have blanks: `/path/to/hope-db`, `URL` and `COMMIT`. */
export const installCommands = {
  npm: {
    tarball: partOf(quickStart, /^(npm install .*\.tgz)$/m),
    git: partOf(quickStart, /^(npm install .*git\+\S+)/m),
  },
  pnpm: {
    tarball: partOf(installing, /`(pnpm add [^`]*\.tgz)`/),
    git: partOf(installing, /`(pnpm add [^`]*URL[^`]*)`/),
  },
};

export const addDriverWithPnpmOnNode20 = partOf(installing, /With pnpm on Node 20.*?```sh\n(.*?)\n```/s);

export const sampleApp = {
  path: partOf(quickStart, /^```ts\n\/\/ (\S+)$/m),
  code: partOf(quickStart, /^```ts\n(.*?)^```$/ms),
};

/** The commands that follow the install, each with what it prints. */
export const steps = [...quickStart.matchAll(/^\$ (.*)\n((?:[^$`].*\n|\n)*?)(?=\$ |```)/gm)].map(
  ([, command = '', output = '']) => ({ command, output }),
);
