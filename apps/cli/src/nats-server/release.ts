import { createHash } from 'node:crypto';
import { errorMessage } from '@rigwire/home';
import { SERVER_VERSION, serverFileName } from './installed';
import { fileInArchive, type ServerSource } from './source';

const MAX_DOWNLOAD_BYTES = 100 * 1024 * 1024;
const OFFICIAL_RELEASES = 'https://github.com/nats-io/nats-server/releases/download';
/** A patch number is sometimes skipped, so the search for the newest ends only after this many are missing. */
const MAX_SKIPPED_PATCHES = 3;
const MAX_PATCH = 100;
const PROGRESS_STEP_PERCENT = 20;
/** The release's names, where they differ from Node's. The ARMv6 build runs on every 32-bit Raspberry Pi. */
const RELEASE_NAMES: Record<string, string> = { win32: 'windows', x64: 'amd64', ia32: '386', arm: 'arm6' };

class NotPublishedError extends Error {}

export async function download(
  url: string,
  signal: AbortSignal,
  report?: (text: string) => void,
): Promise<Buffer> {
  const file = url.slice(url.lastIndexOf('/') + 1);
  const response = await fetch(url, { signal }).catch((error: unknown) => {
    const cause = error instanceof Error && error.cause ? error.cause : 'no answer';
    throw new Error(`${file} could not be fetched (${errorMessage(cause)})`);
  });
  if (!response.ok || !response.body)
    throw new (response.status === 404 ? NotPublishedError : Error)(
      `${file} could not be fetched (HTTP ${response.status})`,
    );
  const total = Number(response.headers.get('content-length')) || Infinity;
  const reader = response.body.getReader();
  const chunks: Uint8Array[] = [];
  let received = 0;
  let reported = 0;
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    chunks.push(read.value);
    received += read.value.length;
    if (received > MAX_DOWNLOAD_BYTES) {
      await reader.cancel();
      throw new Error(`${file} is larger than any release`);
    }
    const percent = Math.min(100, Math.floor((100 * received) / total));
    if (percent >= reported + PROGRESS_STEP_PERCENT) report?.(`  ${(reported = percent)}%`);
  }
  return Buffer.concat(chunks);
}

/** Downloads the file in `folder` that a list of SHA-256 sums names with one of these endings, and checks it. */
export async function checkedDownload(
  folder: string,
  sums: string,
  endings: string[],
  signal: AbortSignal,
  report?: (text: string) => void,
): Promise<Buffer> {
  const listed = [...sums.matchAll(/^([0-9a-f]{64}) [ *]([\w.-]+)\r?$/gm)];
  const [, sum, file] = listed.find((line) => endings.some((ending) => line[2]?.endsWith(ending))) ?? [];
  if (!file) throw new Error(`there is no file that ends in ${endings.join(' or ')}`);
  const archive = await download(`${folder}/${file}`, signal, report);
  if (createHash('sha256').update(archive).digest('hex') !== sum)
    throw new Error(`${file} does not match its published checksum`);
  return archive;
}

/** The newest patch release after `SERVER_VERSION`, found by asking for each one's sums, which a mirror has too. */
async function newestRelease(
  releases: string,
  signal: AbortSignal,
): Promise<{ version: string; sums: string }> {
  let newest, missing: unknown;
  for (let patch = 0, misses = 0; misses <= MAX_SKIPPED_PATCHES && patch < MAX_PATCH; patch++) {
    const version = SERVER_VERSION.replace(/\d+$/, String(patch));
    try {
      newest = { version, sums: String(await download(`${releases}/v${version}/SHA256SUMS`, signal)) };
      misses = 0;
    } catch (error) {
      if (!(error instanceof NotPublishedError)) throw error;
      [missing, misses] = [error, misses + 1];
    }
  }
  if (!newest) throw missing;
  return newest;
}

/** `mirror` is an address laid out like the official one, or `off`. */
export function officialRelease(mirror: string | undefined): ServerSource {
  return {
    name: 'official release',
    async fetch({ platform, signal, report }) {
      if (mirror === 'off') throw new Error('RIGWIRE_NATS_MIRROR is off');
      const releases = (mirror || OFFICIAL_RELEASES).replace(/\/+$/, '');
      const { version, sums } = await newestRelease(releases, signal);
      report(`Downloading the official release of nats-server ${version}...`);
      const [os, arch] = [platform.os, platform.arch].map((name) => RELEASE_NAMES[name] ?? name);
      // Releases have moved between these two.
      const endings = ['tar.gz', 'zip'].map((format) => `-${os}-${arch}.${format}`);
      const archive = await checkedDownload(`${releases}/v${version}`, sums, endings, signal, report);
      return fileInArchive(archive, serverFileName(platform));
    },
  };
}
