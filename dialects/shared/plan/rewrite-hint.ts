/** Completes a hint that asks for an edit of the protos. A later file would not help: the refused one runs first. */
export function thenRewrite(edit: string): string {
  return `${edit}; then delete the changelog file of this change, if it has not run anywhere, and run "hope-db diff --write NAME" again`;
}
