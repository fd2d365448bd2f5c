import type { Batch, Rows, Schema } from '../../src/index.js';

/** A result that holds the given batches of raw cells. An error among them is thrown when it is reached. */
export function resultOf(columns: Schema, ...batches: (Batch | Error)[]): Pick<Rows, 'columns' | 'cells'> {
  return {
    columns,
    async *cells() {
      for (const batch of batches) {
        if (batch instanceof Error) throw batch;
        yield batch;
      }
    },
  };
}

export const lines = (...texts: string[]): string => `${texts.join('\n')}\n`;

/** What a terminal would obey, line feeds aside. */
export const UNSAFE_CHARACTER = /(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/u;
