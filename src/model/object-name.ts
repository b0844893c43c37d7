/** The name of a table or view. */
export interface ObjectName {
  readonly catalog?: string;
  readonly schema?: string;
  readonly name: string;
}
