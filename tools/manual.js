// Renders the Markdown pages into the manual that the engine serves at /manual/: `node tools/manual.js [FOLDER]`.
// The README's tables of pages give the menu. Each picture or file that a page links to is copied along.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Marked, Renderer } from 'marked';

/** @typedef {{ source: string, file: string, title: string, html: string, sections: [string, string][] }} Page */
/** @typedef {{ part: string, name: string, pages: { label: string, page: Page }[] }} Group */

const root = fileURLToPath(new URL('../', import.meta.url));
const output = resolve(process.argv[2] ?? join(root, 'dist', 'manual'));
const ASSETS = {
  'manual.css': 'tools/manual.css',
  'theme.js': 'tools/manual-theme.js',
  'icon.svg': 'apps/studio/public/icon.svg',
};

const read = (/** @type {string} */ source) => readFileSync(join(root, source), 'utf8');

/** Each page's source, from the checkout's root, with its name in the manual. */
const pageFiles = new Map([
  ['README.md', 'about.html'],
  ['examples/README.md', 'examples.html'],
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => /** @type {const} */ ([`docs/${name}`, name.replace(/\.md$/, '.html')])),
]);

function escapeHtml(/** @type {string} */ text) {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** As GitHub makes it, so that a link works in both places. */
function anchorOf(/** @type {string} */ heading) {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');
}

function copy(/** @type {string} */ source, /** @type {string} */ file) {
  mkdirSync(dirname(join(output, file)), { recursive: true });
  copyFileSync(join(root, source), join(output, file));
  return file;
}

/** Where a link from `source` leads in the manual. Undefined for a folder, or a page that is not in the manual. */
function addressOf(/** @type {string} */ source, /** @type {string} */ link) {
  if (/^([a-z]+:|#)/.test(link)) return link;
  const [path = '', anchor] = link.split('#');
  const target = posix.join(posix.dirname(source), decodeURI(path));
  const page = pageFiles.get(target) ?? pageFiles.get(posix.join(target, 'README.md'));
  if (page) return anchor ? `${page}#${anchor}` : page;
  const isFile = existsSync(join(root, target)) && statSync(join(root, target)).isFile();
  return isFile && !target.endsWith('.md') ? encodeURI(copy(target, `files/${target}`)) : undefined;
}

/** @returns {Page} */
function render(/** @type {string} */ source, /** @type {string} */ file) {
  /** @type {Page} */
  const page = { source, file, title: file, html: '', sections: [] };
  /** @type {Map<string, number>} */
  const repeats = new Map();
  const markdown = new Marked({
    renderer: {
      heading({ tokens, depth, text }) {
        const anchor = anchorOf(text);
        const repeat = repeats.get(anchor) ?? 0;
        repeats.set(anchor, repeat + 1);
        const id = repeat ? `${anchor}-${repeat}` : anchor;
        const html = this.parser.parseInline(tokens);
        const plain = html.replace(/<[^>]*>/g, '');
        if (depth === 1) page.title = plain;
        if (depth === 2) page.sections.push([id, plain]);
        return `<h${depth} id="${id}">${html}</h${depth}>\n`;
      },
      link({ href, tokens }) {
        const address = addressOf(source, href);
        const html = this.parser.parseInline(tokens);
        return address ? `<a href="${escapeHtml(address)}">${html}</a>` : html;
      },
      image({ href, text }) {
        return `<img src="${escapeHtml(addressOf(source, href) ?? href)}" alt="${escapeHtml(text)}">`;
      },
      // Text such as <rest> is not a tag.
      html: ({ text }) =>
        text.startsWith('<!--') ? '' : /^<\/?(br|kbd)>$/.test(text) ? text : escapeHtml(text),
      // What scrolls sideways on a narrow screen must be within the keyboard's reach.
      table(token) {
        return `<div class="table" tabindex="0">${Renderer.prototype.table.call(this, token)}</div>`;
      },
      code: ({ text }) => `<pre tabindex="0"><code>${escapeHtml(text)}</code></pre>\n`,
    },
  });
  page.html = markdown.parse(read(source), { async: false });
  return page;
}

/**
 * A group for each row of the README's tables of pages, in the part that the table's heading names. A last one has the
 * pages that no table names.
 */
function groupsOf(/** @type {Page[]} */ pages) {
  const left = new Map(pages.map((page) => [page.source, page]));
  /** @type {Group[]} */
  const groups = [];
  let part = '';
  const headingsAndRows = /^### (.+?)\r?$|^\| ([^|[]+?) *\| (\[.+)\|\r?$/gm;
  for (const [, heading, name = '', links = ''] of read('README.md').matchAll(headingsAndRows)) {
    part = heading ? escapeHtml(heading) : part;
    const named = [...links.matchAll(/\[([^\]]+)\]\(([^)#]+)\)/g)].flatMap(([, label = '', source = '']) => {
      const page = left.get(source);
      left.delete(source);
      return page ? { label: escapeHtml(label), page } : [];
    });
    groups.push({ part, name: escapeHtml(name), pages: named });
  }
  groups.push({ part, name: 'More', pages: [...left.values()].map((page) => ({ label: page.title, page })) });
  return groups.filter((group) => group.pages.length > 0);
}

/** The part's heading, where a group is the first of its part. */
function partHeading(/** @type {Group[]} */ groups, /** @type {number} */ index) {
  const part = groups[index]?.part;
  return part === groups[index - 1]?.part ? '' : `<h2>${part}</h2>`;
}

function layOut(/** @type {Pick<Page, 'file' | 'title' | 'html'>} */ shown, /** @type {Group[]} */ groups) {
  const menu = groups.map(({ name, pages }, index) => {
    const items = pages.map(
      ({ label, page }) =>
        `<li><a href="${page.file}"${page.file === shown.file ? ' aria-current="page"' : ''}>${label}</a></li>`,
    );
    return `${partHeading(groups, index)}<p>${name}</p><ul>${items.join('')}</ul>`;
  });
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${shown.title} | Rigwire manual</title>
<link rel="icon" href="icon.svg">
<link rel="stylesheet" href="manual.css">
<script src="theme.js"></script>
<header><a href="index.html"><img src="icon.svg" alt="">Rigwire manual</a></header>
<main>${shown.html}</main>
<nav aria-label="Pages">${menu.join('\n')}</nav>
</html>
`;
}

function contents(/** @type {Group[]} */ groups) {
  const entry = (/** @type {Group['pages'][number]} */ { label, page }) => {
    const sections = page.sections.map(([id, title]) => `<a href="${page.file}#${id}">${title}</a>`);
    return `<dt><a href="${page.file}">${label}</a></dt><dd>${sections.join(' ')}</dd>`;
  };
  const lists = groups.map(
    ({ name, pages }, index) =>
      `${partHeading(groups, index)}<h3>${name}</h3><dl>${pages.map(entry).join('\n')}</dl>`,
  );
  return { file: 'index.html', title: 'Contents', html: `<h1>Contents</h1>\n${lists.join('\n')}` };
}

// Only the usual folder is emptied: one that is named may hold other things.
if (process.argv[2] === undefined) rmSync(output, { recursive: true, force: true });
for (const [file, source] of Object.entries(ASSETS)) copy(source, file);
const pages = [...pageFiles].map(([source, file]) => render(source, file));
const groups = groupsOf(pages);
for (const page of [contents(groups), ...pages]) writeFileSync(join(output, page.file), layOut(page, groups));
