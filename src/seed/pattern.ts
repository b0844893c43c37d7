import type { Faker } from '@faker-js/faker';
import RandExp from 'randexp';
import { between, type CodePoints, intersection } from '../runtime/patterns/code-points.js';
import { parsePattern } from '../runtime/patterns/parse.js';
import { InvalidPattern, type PatternNode } from '../runtime/patterns/syntax.js';
import type { Generators } from './value-spec.js';

/** Nested repeats multiply, so after this many steps each takes its least count, and after the second none. */
const steps = { generous: 2000, most: 200_000 };
/** A character comes from the first of these that its class has any of. */
const preferred = [between(' ~'), between('\xa1\ud7ff')];
const parsed = new Map<string, PatternNode>();

/** Text that is likely to match a pattern. Lookaheads and anchors are ignored, so the caller checks it. */
export function textMatching(pattern: string, longestRepeat: number, { faker, anyValid }: Generators): string {
  const repeats = anyValid ? faker.number.int(longestRepeat) : longestRepeat;
  try {
    const root = parsed.get(pattern) ?? parsePattern(pattern).root;
    parsed.set(pattern, root);
    return sample(root, repeats, faker);
  } catch (error) {
    if (error instanceof InvalidPattern) return sampleJavaScript(pattern, repeats, faker);
    throw error;
  }
}

function sample(root: PatternNode, repeats: number, faker: Faker): string {
  const captured = new Map<number, string>();
  let taken = 0;
  function textOf(node: PatternNode): string {
    taken++;
    switch (node.kind) {
      case 'set':
        return characterOf(node.set, faker);
      case 'sequence':
        return node.items.map(textOf).join('');
      case 'choice':
        return textOf(faker.helpers.arrayElement(node.items));
      case 'repeat': {
        const { min, max } = node;
        const count = taken > steps.generous ? min : faker.number.int({ min, max: Math.min(max, min + repeats) });
        let text = '';
        for (let done = 0; done < count && taken < steps.most; done++) text += textOf(node.of);
        return text;
      }
      case 'capture':
        captured.set(node.group, textOf(node.of));
        return captured.get(node.group) ?? '';
      case 'backreference':
        return captured.get(node.group) ?? '';
      case 'look':
      case 'anchor':
        return '';
    }
  }
  return textOf(root);
}

function characterOf(set: CodePoints, faker: Faker): string {
  const ranges = preferred.map((some) => intersection([set, some])).find(({ length }) => length > 0) ?? set;
  if (ranges.length === 0) return '';
  const [min, max] = faker.helpers.weightedArrayElement(
    ranges.map((value) => ({ value, weight: value[1] - value[0] + 1 })),
  );
  return String.fromCodePoint(faker.number.int({ min, max }));
}

/** For a pattern that only JavaScript accepts. */
function sampleJavaScript(pattern: string, repeats: number, faker: Faker): string {
  const generator = new RandExp(pattern.replace(/^\(\?[is]+\)/, '').replace(/\\p\{(L[ul]?|N[d]?)\}/g, asciiClass));
  generator.max = repeats;
  // The generator would draw only the ASCII part of a class such as [\u4e00-\u9fa5].
  if (/\\u|[^ -~]/.test(pattern)) generator.defaultRange.add(0xa1, 0xd7ff);
  generator.randInt = (min, max) => faker.number.int({ min, max });
  return generator.gen();
}

/** The generator knows no Unicode properties, so a letter or digit of each stands in for them. */
function asciiClass(_: string, property: string): string {
  return property.startsWith('N') ? '7' : property === 'Lu' ? 'A' : 'a';
}
