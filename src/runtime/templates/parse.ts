import { fail } from '../../errors/kolo-error.js';
import type { Span } from '../../errors/span.js';
import { Malformed, Scanner } from './scanner.js';
import type { Part, Setting, Term } from './syntax.js';

const DIRECTIVE =
  /#(?:(set|if|elseif|foreach)\s*\(|\{(set|if|elseif|foreach)\}\s*\(|(else|end|break)\b|\{(else|end|break)\})/y;

/** A body, and the directive that ended it. */
interface Body {
  readonly parts: Part[];
  readonly ending: string | undefined;
}

class TemplateParser {
  /** What ends the quoted text or SQL comment that the scanner is in. `#` means nothing there. */
  #closer: string | undefined;

  constructor(
    private readonly scanner: Scanner,
    private readonly setting: Setting,
  ) {}

  /** With `isNested`, stops at `#elseif`, `#else` or `#end`. */
  body(isNested: boolean): Body {
    const { scanner } = this;
    const parts: Part[] = [];
    while (scanner.position < scanner.text.length) {
      const start = scanner.position;
      const hasDirectives = this.setting !== 'value' && this.#closer === undefined;
      const word = hasDirectives ? scanner.take(DIRECTIVE)?.slice(1).find(Boolean) : undefined;
      if (word === undefined) {
        if (!(hasDirectives && this.setting === 'query' && scanner.take(/##[^\r\n]*|#\*[\s\S]*?\*#/y)))
          this.#addText(parts);
      } else if (!/^(?:else|elseif|end)$/.test(word)) {
        parts.push(scanner.nested(() => this.#directive(word, start)));
      } else if (isNested) {
        return { parts, ending: word };
      } else if (this.setting === 'query') {
        fail('syntax', `#${word} has no #if or #foreach before it`, { span: scanner.spanOf(start, scanner.position) });
      } else {
        parts.push({ kind: 'text', start, end: scanner.position });
      }
    }
    return { parts, ending: undefined };
  }

  #addText(parts: Part[]): void {
    const { scanner } = this;
    const start = scanner.position;
    const reference = scanner.reference();
    if (reference) return void parts.push(reference);
    if (scanner.take(/#\[\[[\s\S]*?\]\]#/y))
      return void parts.push({ kind: 'text', start: start + 3, end: scanner.position - 3 });
    const [run = ''] = scanner.take(/[^#$'"`\\\n*/-]+|\\[^$]|--|\/\*|\*\/|[\s\S]/y) ?? [];
    if (run === this.#closer) this.#closer = undefined;
    else
      this.#closer ??= /^['"`]$/.test(run)
        ? run
        : this.setting === 'query'
          ? { '--': '\n', '/*': '*/' }[run.slice(0, 2)]
          : undefined;
    const last = parts.at(-1);
    if (last?.kind === 'text' && last.end === start) parts[parts.length - 1] = { ...last, end: scanner.position };
    else parts.push({ kind: 'text', start, end: scanner.position });
  }

  #termInParentheses(): Term {
    const term = this.scanner.term();
    this.scanner.expect(/\)/y, 'a )');
    return term;
  }

  #variable(after: RegExp, what: string): string {
    const name = this.scanner.expect(/\$!?(?:\w+|\{\w+\})/y, 'a $name').replace(/[$!{}]/g, '');
    this.scanner.expect(after, what);
    return name;
  }

  #directive(word: string, start: number): Part {
    const { scanner } = this;
    const opening = scanner.spanOf(start, scanner.position);
    try {
      if (word === 'break') return { kind: word, start, end: scanner.position };
      if (word === 'set')
        return {
          kind: word,
          name: this.#variable(/=/y, 'an ='),
          value: this.#termInParentheses(),
          start,
          end: scanner.position,
        };
      if (word === 'if') return this.#branches(start, opening);
      const [name, items, end] = [this.#variable(/in\b/y, 'in'), this.#termInParentheses(), scanner.position];
      const { parts, ending } = this.body(true);
      return ending === 'end' ? { kind: 'foreach', name, items, body: parts, start, end } : unclosed(word, opening);
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      return fail('syntax', `#${word} needs ${error.message} here`, {
        span: scanner.spanOf(scanner.position, scanner.position + 1),
      });
    }
  }

  #branches(start: number, opening: Span): Part {
    const branches: { test: Term | undefined; body: Part[] }[] = [];
    let [word, end]: [string | undefined, number] = ['elseif', start];
    while (word !== 'end') {
      if (word === undefined || (branches.length > 0 && !branches.at(-1)?.test)) unclosed('if', opening);
      const test = word === 'else' ? undefined : this.#termInParentheses();
      if (branches.length === 0) end = this.scanner.position;
      const { parts, ending } = this.body(true);
      branches.push({ test, body: parts });
      word = ending;
    }
    return { kind: 'if', branches, start, end };
  }
}

const unclosed = (word: string, span: Span): never =>
  fail('syntax', `this #${word} is never closed`, { span, hint: 'end it with #end' });

export function parseTemplate(text: string, setting: Setting, spanOf: (start: number, end: number) => Span): Part[] {
  if (!/[#$]/.test(text)) return [{ kind: 'text', start: 0, end: text.length }];
  return new TemplateParser(new Scanner(text, spanOf), setting).body(false).parts;
}
