import type { DataType, FileWrite, FileWriteResult } from '../../../plugin/index.js';

/** The data that an append adds to. */
export interface ExistingData {
  /** The target as the script names it. */
  readonly shown: string;
  readonly files: readonly string[];
  /** True when the target is that one file, so that the written file must hold its rows too. */
  readonly isSingleFile: boolean;
}

export type FileLayout = Omit<FileWrite, 'format'>;

/** What saving needs to know of a format, with the statement's options applied. */
export interface FileFormat {
  readonly name: string;
  /** Matches the name of a file in this format. */
  readonly fileName: RegExp;
  /** The ending of a part's name, such as `.snappy.parquet`. */
  readonly partSuffix: string;
  /** What to do about a type that the format cannot hold, or undefined if it can. Asked of inner types too. */
  refusal(type: DataType): string | undefined;
  /** Checks the columns against `existing` first. */
  write(layout: FileLayout, existing: ExistingData | undefined): Promise<FileWriteResult>;
}
