import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY, tempFolder } from '@rigwire/testing';
import { expect, it } from 'vitest';

const folder = tempFolder();
execFileSync(process.execPath, [join(REPOSITORY, 'tools', 'manual.js'), folder]);
const pages = readdirSync(folder).filter((name) => name.endsWith('.html'));
const html = (page) => readFileSync(join(folder, page), 'utf8');
const all = (pattern) =>
  pages.flatMap((page) => [...html(page).matchAll(pattern)].map(([, link]) => ({ page, link })));

it('has every page of the docs in its contents', () => {
  for (const name of readdirSync(join(REPOSITORY, 'docs')).filter((name) => name.endsWith('.md')))
    expect(html('index.html')).toContain(`<dt><a href="${name.replace(/md$/, 'html')}">`);
});

it('parts its menu into a guide, a reference and pages for contributors', () => {
  const [, menu] = html('tutorial.html').split('<nav');
  expect([...menu.matchAll(/<h2>(.*?)<\/h2>/g)].map(([, part]) => part)).toEqual([
    'Guide',
    'Reference',
    'For contributors',
  ]);
});

it('links only to pages, headings and files that it holds', () => {
  const links = all(/ href="([^":]+)"/g);
  const broken = links.filter(({ page, link }) => {
    const [file, anchor] = link.split('#');
    const target = decodeURI(file) || page;
    return !existsSync(join(folder, target)) || (anchor && !html(target).includes(` id="${anchor}"`));
  });
  expect(links.length).toBeGreaterThan(500);
  expect(broken).toEqual([]);
});

it('holds every picture that it shows', () => {
  const sources = all(/ src="([^"]+)"/g);
  expect(sources.some(({ link }) => link.endsWith('.png'))).toBe(true);
  expect(sources.filter(({ link }) => !existsSync(join(folder, decodeURI(link))))).toEqual([]);
});
