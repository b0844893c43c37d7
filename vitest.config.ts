import { fileURLToPath } from 'node:url';
import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';
import { parseCLI } from 'vitest/node';

// A run that names no file and no engine is the quick set. The global setup and the workers inherit the variable.
const { filter, options } = parseCLI(['vitest', ...process.argv.slice(2)]);
const isNarrowed = filter.length > 0 || options.related || options.project || options.testNamePattern;
const isQuick = !isNarrowed && !process.env.HOPE_DB_TEST_ENGINES && !process.env.HOPE_DB_TEST_ALL;
process.env.HOPE_DB_TEST_QUICK = isQuick ? '1' : '';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

const project = (test: TestProjectInlineConfiguration['test']): TestProjectInlineConfiguration => ({
  // Generated clients and the released programs import the package by name.
  resolve: {
    alias: [
      { find: /^hope-db$/, replacement: source('./src/index.ts') },
      { find: /^hope-db\/runtime$/, replacement: source('./src/runtime/index.ts') },
    ],
  },
  test: {
    globalSetup: 'test/support/global-setup.ts',
    // Loading the source takes a second, so a worker does it once for all its files.
    isolate: false,
    setupFiles: 'test/support/leave-no-trace.ts',
    // Tests mostly wait for a database, so two cores keep more than one worker busy.
    maxWorkers: 3,
    // The store has row-level security, and most tests connect to it as a superuser.
    execArgv: ['--disable-warning=HOPE_DB_POLICIES_BYPASSED'],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    ...test,
  },
});

export default defineConfig({
  test: {
    projects: [
      project({ name: 'default', include: ['test/**/*.test.ts'] }),
      project({
        name: 'unfriendly',
        include: isQuick ? [] : ['test/runtime/suite.test.ts', 'test/cases/**/*.test.ts'],
        exclude: ['test/cases/catalog.test.ts'],
        env: { HOPE_DB_TEST_UNFRIENDLY: '1' },
      }),
    ],
  },
});
