import type { YamlData, YamlMapping } from '../yaml/data.js';

/**
 * How each attribute is written, in the order of the file: as it is under one YAML key, or under each of some keys
 * by a function. An attribute that is unset is not written.
 */
export type YamlKeys<Thing> = {
  readonly [Attribute in keyof Required<Thing>]:
    | (Required<Thing>[Attribute] extends YamlData ? string : never)
    | Readonly<Record<string, (value: Required<Thing>[Attribute]) => YamlData | undefined>>;
};

type Write = (value: unknown) => YamlData | undefined;

export function encoder<Thing>(keys: YamlKeys<Thing>): (thing: Partial<Thing>) => YamlMapping {
  // `YamlKeys` has tied each function to the type of its attribute.
  const entries = Object.entries(keys) as [keyof Thing, string | Record<string, Write>][];
  const steps = entries.flatMap(([attribute, how]) =>
    Object.entries(typeof how === 'string' ? { [how]: (value: unknown) => value as YamlData } : how).map(
      ([key, write]) => ({ attribute, key, write }),
    ),
  );
  return (thing) => {
    const mapping: Record<string, YamlData | undefined> = {};
    for (const { attribute, key, write } of steps) {
      const value = thing[attribute];
      if (value !== undefined) mapping[key] = write(value);
    }
    return mapping;
  };
}
