/** Objects made for every field or column are filled in by assignment, which is several times faster than spreading. */
export type Unfinished<Value> = { -readonly [Key in keyof Value]: Value[Key] };
