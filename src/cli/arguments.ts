// Reads a command's arguments by its own declaration, which is also the source of its help.

import { parseArgs } from 'node:util';
import { didYouMean } from '../errors/suggest.js';

export interface Flag {
  readonly name: string;
  readonly short?: string;
  /** What the help calls its value. A flag without one is a switch. */
  readonly value?: string;
  /** The value may start with a dash, as a script that opens with a comment does. */
  readonly freeText?: boolean;
  readonly repeats?: boolean;
  readonly description: string;
}

export class UsageError extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

export const HELP_FLAG: Flag = { name: 'help', short: 'h', description: 'Show this help' };

export class Arguments {
  readonly positionals: string[] = [];
  readonly #values = new Map<Flag, string[]>();

  constructor(args: readonly string[], flags: readonly Flag[]) {
    const options = Object.fromEntries(
      flags.map(
        ({ name, short, value }) => [name, { type: value ? 'string' : 'boolean', ...(short && { short }) }] as const,
      ),
    );
    for (const token of parseArgs({ args: [...args], options, strict: false, tokens: true }).tokens) {
      if (token.kind === 'positional') this.positionals.push(token.value);
      if (token.kind !== 'option') continue;
      const typed = args[token.index]?.replace(/=.*/s, '') ?? token.rawName;
      const flag = flags.find(({ name }) => name === token.name);
      // `-engine` would otherwise be read as `-e ngine`.
      if (!flag || flags.some(({ name }) => typed === `-${name}`)) {
        const known = flags.map(({ name }) => `--${name}`);
        throw new UsageError(`unknown option ${typed}`, didYouMean(typed.replace(/^-+/, '--'), known));
      }
      const isAnotherFlag = !token.inlineValue && !flag.freeText && /^-./.test(token.value ?? '');
      if (flag.value && (token.value === undefined || isAnotherFlag)) {
        throw new UsageError(`${token.rawName} needs a value`, `write ${token.rawName} ${flag.value}`);
      }
      if (!flag.value && token.value !== undefined) throw new UsageError(`${token.rawName} takes no value`);
      if (flag.value && !flag.repeats && this.has(flag)) throw new UsageError(`${token.rawName} is given twice`);
      this.#values.set(flag, [...this.all(flag), token.value ?? '']);
    }
  }

  has(flag: Flag): boolean {
    return this.#values.has(flag);
  }

  all(flag: Flag): readonly string[] {
    return this.#values.get(flag) ?? [];
  }

  one(flag: Flag): string | undefined {
    return this.all(flag)[0];
  }

  choice<Choice extends string>(flag: Flag, choices: readonly Choice[]): Choice | undefined {
    const value = this.one(flag);
    const choice = choices.find((each) => each === value);
    if (value === undefined || choice) return choice;
    throw new UsageError(`unknown ${flag.name} "${value}"`, didYouMean(value, choices, `${flag.name}s`));
  }

  /** The values of a flag that takes NAME=VALUE. The last one for a name wins. */
  pairs(flag: Flag): Record<string, string> {
    const entries = this.all(flag).map((pair) => {
      const equals = pair.indexOf('=');
      // The text is not repeated, as it may be a password.
      if (equals < 1)
        throw new UsageError(
          `--${flag.name} needs a name, an equals sign and a value`,
          `write --${flag.name} ${flag.value}`,
        );
      return [pair.slice(0, equals), pair.slice(equals + 1)] as const;
    });
    return Object.fromEntries(entries);
  }
}
