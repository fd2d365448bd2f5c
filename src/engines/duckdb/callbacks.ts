import { type DuckDBConnection, DuckDBScalarFunction } from '@duckdb/node-api';
import { type DataType, INT } from '../../data/types.js';
import type { Row, Value } from '../../data/values.js';
import { typeSql } from '../../functions/duckdb-sql.js';
import { readChunk, toDuckDb, vectorType } from './vectors.js';

export interface Callback {
  readonly parameters: readonly DataType[];
  readonly returns: DataType;
  readonly isVolatile?: boolean | undefined;
  /** Gets null arguments too. */
  readonly body: (args: Row) => Value;
}

/**
 * Lets DuckDB call JavaScript. DuckDB cannot drop a function, so one is registered for each signature, and its first
 * argument says which body to run.
 */
export class Callbacks {
  readonly #namesBySignature = new Map<string, string>();
  readonly #active = new Map<number, Callback>();
  #nextHandle = 0;

  add(connection: DuckDBConnection, callback: Callback): { name: string; handle: number } {
    const signature = `${[...callback.parameters, callback.returns].map(typeSql)} ${callback.isVolatile ?? false}`;
    const name = this.#namesBySignature.get(signature) ?? this.#register(connection, signature, callback);
    const handle = this.#nextHandle++;
    this.#active.set(handle, callback);
    return { name, handle };
  }

  remove(handle: number): void {
    this.#active.delete(handle);
  }

  #register(connection: DuckDBConnection, signature: string, { parameters, returns, isVolatile }: Callback): string {
    const name = `kolo_js_${this.#namesBySignature.size}`;
    const scalar = DuckDBScalarFunction.create({
      name,
      parameterTypes: [INT, ...parameters].map(vectorType),
      returnType: vectorType(returns),
      specialHandling: true,
      volatile: isVolatile ?? false,
      mainFunction: (info, input, output) => {
        if (input.rowCount === 0) return;
        const callback = this.#active.get(input.getColumnVector(0).getItem(0) as number);
        try {
          if (!callback) throw new Error('the query has ended');
          for (const [index, row] of readChunk(input, [INT, ...callback.parameters]).entries()) {
            output.setItem(index, toDuckDb(callback.body(row.slice(1)), callback.returns));
          }
          output.flush();
        } catch (error) {
          info.setError(error instanceof Error ? error.message : String(error));
        }
      },
    });
    connection.registerScalarFunction(scalar);
    this.#namesBySignature.set(signature, name);
    return name;
  }
}
