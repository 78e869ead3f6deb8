export interface PostgresSinkOptions<T> {
  /** `postgres://user:password@host:5432/database`, or the same as a `jdbc:postgresql://` URL. */
  readonly url: string;
  /** Takes the place of the one in the URL. */
  readonly user?: string;
  /** Takes the place of the one in the URL. */
  readonly password?: string;
  /** The table's exact name. */
  readonly table: string;
  /** Default: the URL's `currentSchema`, or else wherever the search path finds the table. */
  readonly schema?: string;
  /** The fields to write, each to the column of the same name: a list, or each with its Postgres type. */
  readonly columns: readonly (keyof T & string)[] | { readonly [Name in keyof T & string]?: string };
  /** With a key, a row replaces the one that has the same values in these columns. Without, rows are appended. */
  readonly key?: readonly (keyof T & string)[];
  /** Creates the table if it is missing. `columns` must give the types. */
  readonly create?: boolean;
}

/** The table that a sink is asked to write. */
export interface TableRequest {
  readonly table: string;
  readonly schema: string | undefined;
  readonly columns: readonly { readonly name: string; readonly type: string | undefined }[];
  readonly key: readonly string[];
  readonly create: boolean;
}
