import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './paths.mjs';

function noticeFor(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
  const texts = files.sort().map((file) => readFileSync(join(folder, file), 'utf8').trim());
  // The Apache licence has one text for everyone, and it is Kolo's too.
  if (texts.length === 0 && /^Apache.2\.0/.test(license))
    texts.push(readFileSync(join(root, 'LICENSE'), 'utf8').trim());
  if (texts.length === 0) throw new Error(`${name} is bundled, but it has no licence file to quote`);
  return [`${name} ${version}${license ? ` (${license})` : ''}`, ...texts].join('\n\n');
}

/** The licences of the packages with code in `outputs`, which come from esbuild's metafile. */
export function licenceNotices(outputs) {
  const folders = outputs
    .flatMap(({ inputs }) => Object.keys(inputs))
    .flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => noticeFor(join(root, folder)));
  return `${['Kolo includes code from these packages.', ...notices].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}
