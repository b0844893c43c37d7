import { expect, test } from 'vitest';
import { isAtLeast } from '../../../dialects/mysql/server.js';

test.each([
  ['8.0.23', '8.0.23', true],
  ['8.0.23-0ubuntu0.20.04.1', '8.0.23', true],
  ['8.0.9', '8.0.23', false],
  ['8.0.22-log', '8.0.23', false],
  ['8.4.0', '8.0.29', true],
  ['5.7.44', '8.0.23', false],
  ['8.0.mysql_aurora.3.04.0', '8.0.23', true],
  ['5.7.mysql_aurora.2.11.2', '8.0.23', false],
  ['10.11.6-MariaDB', '10.8', true],
  ['10.6.18-MariaDB-log', '10.8', false],
  ['8.0', '8.0.23', false],
])('whether version %s is at least %s', (version, oldest, expected) => {
  expect(isAtLeast(version, oldest)).toBe(expected);
});
