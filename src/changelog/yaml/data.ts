/** What a changelog file says, before it is laid out as YAML. A key whose value is undefined is not written. */
export type YamlData = string | number | boolean | readonly YamlData[] | YamlMapping;

export interface YamlMapping {
  readonly [key: string]: YamlData | undefined;
}

export function isList(data: YamlData): data is readonly YamlData[] {
  return Array.isArray(data);
}
