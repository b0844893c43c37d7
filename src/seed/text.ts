import { maxLength } from '../model/column-type.js';
import { snakeCase } from '../model/naming.js';
import type { StringRule } from '../proto/declarations.js';
import { matcherFor } from '../runtime/patterns/matcher.js';
import { textMatching } from './pattern.js';
import type { Generators, ValueSpec } from './value-spec.js';

type Maker = (generators: Generators) => string;

/** Addresses are under example domains, so that no mail ever reaches a person. */
const natures = new Map<string, Maker>([
  ['ANIMAL', ({ faker }) => faker.animal.type()],
  ['BOOK', ({ faker }) => faker.book.title()],
  ['CITY', ({ faker }) => faker.location.city()],
  ['CN_ADDRESS', ({ chinese: { location } }) => location.state() + location.city() + location.streetAddress()],
  ['CN_NAME', ({ chinese }) => chinese.person.fullName()],
  ['CN_PHONE', ({ faker }) => `1${faker.number.int({ min: 3, max: 9 })}${faker.string.numeric(9)}`],
  ['COLOR', ({ faker }) => faker.color.human()],
  ['COMPANY', ({ faker }) => faker.company.name()],
  ['COUNTRY', ({ faker }) => faker.location.country()],
  ['CURRENCY', ({ faker }) => faker.finance.currencyCode()],
  ['ADDRESS', ({ faker }) => faker.location.streetAddress()],
  ['EMAIL', ({ faker }) => faker.internet.exampleEmail().toLowerCase()],
  ['GUID', ({ faker }) => faker.string.uuid()],
  ['IP4', ({ faker }) => faker.internet.ipv4()],
  ['IP6', ({ faker }) => faker.internet.ipv6()],
  ['JOB', ({ faker }) => faker.person.jobTitle()],
  ['NAME', ({ faker }) => faker.person.fullName()],
  ['PHONE', ({ faker }) => faker.phone.number({ style: 'international' })],
  ['URL', ({ faker }) => `https://example.com/${faker.lorem.slug(2)}`],
  ['USERNAME', ({ faker }) => faker.internet.username()],
]);

/** In a Chinese name the family name comes FIRST. */
const chineseParts = new Map<string, Maker>([
  ['FIRST', ({ chinese }) => chinese.person.lastName()],
  ['LAST', ({ chinese }) => chinese.person.firstName()],
  ['PROVINCE', ({ chinese }) => chinese.location.state()],
  ['CITY', ({ chinese }) => chinese.location.city()],
]);

const [lower, digits] = ['abcdefghijklmnopqrstuvwxyz', '0123456789'];
const pools = new Map([
  ['LOWER', lower],
  ['CAPITALIZE', lower],
  ['UPPER', lower.toUpperCase()],
  ['NUMBER', digits],
  ['SYMBOL', '!#$%&*+-=?@'],
]);

export function makeText(spec: ValueSpec, generators: Generators): string {
  const { rules, mock, column } = spec;
  const { faker } = generators;
  const candidates = mock.stringRule?.candidates;
  if (candidates?.length) return faker.helpers.arrayElement(candidates);

  const longest = Math.min(rules.maxLength ?? Infinity, (column && maxLength(column)) ?? Infinity);
  const shortest = Math.max(rules.minLength ?? 0, Math.min(1, longest));
  const text = fit(likelyText(spec, generators), shortest, longest, generators);
  if (rules.email && (!text.includes('@') || !/\.(com|net|org)$/.test(text) || generators.anyValid)) {
    const domain = longest > 15 ? '@example.com' : '@a.b';
    const room = Math.max(1, shortest - domain.length, Math.min(10, longest - domain.length));
    if (rules.pattern === undefined) return faker.string.alphanumeric({ length: room, casing: 'lower' }) + domain;
  }
  if (rules.pattern === undefined || matcherFor(rules.pattern)(text)) return text;
  return textMatching(rules.pattern, Math.min(longest, Math.max(8, shortest * 2)), generators);
}

function likelyText({ name, rules, mock, column }: ValueSpec, generators: Generators): string {
  const { faker, chinese } = generators;
  if (mock.stringRule) return drawn(mock.stringRule, generators);
  const part = chineseParts.get((mock.chineseNameRule ?? mock.chinaAddressRule)?.type ?? '');
  if (part) return part(generators);
  if (mock.chineseNameRule) return chinese.person.fullName();
  if (mock.chineseRule) {
    const { min = 2, max = Math.max(min, 8), length = faker.number.int({ min, max }) } = mock.chineseRule;
    return Array.from({ length }, () => chinese.person.firstName().charAt(0)).join('');
  }

  const declared = mock.chinaAddressRule ? 'CN_ADDRESS' : (mock.nature ?? (rules.email ? 'EMAIL' : undefined));
  const lastWord = snakeCase(name).split('_').at(-1)?.toUpperCase() ?? '';
  const maker = natures.get(declared ?? lastWord);
  if (generators.anyValid)
    return declared && maker
      ? `${maker(generators)} ${faker.string.numeric(6)}`
      : faker.string.alphanumeric({ length: column ? 12 : { min: 1, max: 12 } });
  if (maker) return maker(generators);
  if (lastWord === 'CODE') return faker.string.alphanumeric({ length: 8, casing: 'upper' });
  return column && maxLength(column) === undefined
    ? faker.lorem.paragraph()
    : faker.word.words({ count: { min: 1, max: 3 } });
}

function drawn({ length, min, max, pool = '', customizedPool }: StringRule, { faker }: Generators): string {
  const least = min ?? Math.min(4, max ?? 4);
  const characters = [...(customizedPool || (pools.get(pool) ?? lower + lower.toUpperCase() + digits))];
  const text = faker.string.fromCharacters(characters, length ?? { min: least, max: Math.max(least, max ?? 12) });
  return pool === 'CAPITALIZE' ? text.charAt(0).toUpperCase() + text.slice(1) : text;
}

function fit(text: string, shortest: number, longest: number, { faker }: Generators): string {
  const cut = [...text].slice(0, longest).join('').trimEnd();
  return cut + faker.string.alpha({ length: Math.max(0, shortest - [...cut].length), casing: 'lower' });
}
