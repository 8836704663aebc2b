import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { toHex } from '@rigwire/midi';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { sysex } from '../test/harness';
import { spawnPort } from './port-process';
import { RENEW_AFTER_MS, WindowsBackend, loopbackAdvice } from './windows-backend';

const folder = mkdtempSync(join(tmpdir(), 'rigwire-port-'));
const script = join(folder, 'port.mjs');
const PATIENT = { timeout: 60_000 };
const NOTE = Uint8Array.of(0x90, 0x3c, 0x40);

/** As on Windows, sending a SysEx does not return until the device has taken it: here, until a file exists. */
const LIBRARY = `
  const fs = require('node:fs');
  const file = (name) => require('node:path').join(${JSON.stringify(folder)}, name);
  const sleep = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  const names = ['Synth', 'Lights', 'Gone', 'Busy', 'Crashes', 'Deadlocks', 'Keys'];
  if (fs.existsSync(file('late driver'))) names.push('Default App Loopback (A)');
  exports.Input = exports.Output = class {
    getPortCount = () => names.length;
    getPortName = (index) => names[index];
    setBufferSize() {}
    ignoreTypes() {}
    on = (_, listener) => setInterval(() => listener(0, Buffer.from([0xf8])), 20);
    openPort(index) {
      this.name = names[index];
      if (this.name === 'Busy') throw new Error('Internal RtMidi error');
    }
    sendMessage(bytes) {
      if (this.name === 'Gone') throw new Error('Internal RtMidi error');
      while (bytes[0] === 0xf0 && !fs.existsSync(file('taken'))) sleep(10);
      fs.appendFileSync(file(this.name), bytes.length + ' ');
    }
    destroy() {
      if (this.name === 'Crashes') process.kill(process.pid, 'SIGKILL');
      if (this.name === 'Deadlocks') sleep(100_000);
    }
  };`;

const backend = new WindowsBackend((job) => spawnPort(job, script));
const open = (name) => backend.openOutput({ name, twin: 0 });
const written = (name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : '');

beforeAll(async () => {
  const library = join(folder, 'node_modules/@julusian/midi');
  mkdirSync(library, { recursive: true });
  writeFileSync(join(library, 'index.js'), LIBRARY);
  const entry = fileURLToPath(new URL('../port.entry.ts', import.meta.url));
  await build({ entryPoints: [entry], outfile: script, bundle: true, platform: 'node', format: 'esm' });
}, PATIENT.timeout);
afterAll(async () => {
  await backend.close();
  rmSync(folder, { recursive: true, force: true });
});

it('lists the ports', async () => {
  await expect.poll(async () => (await backend.list()).input[0], PATIENT).toEqual({ name: 'Synth' });
});

it("finds a loopback driver that starts later, and then guides the user to Windows' own port", async () => {
  const last = async (effort) => (await backend.list(effort)).output.at(-1)?.name;
  await expect.poll(() => last('poll'), PATIENT).toBe('Keys');
  writeFileSync(join(folder, 'late driver'), '');
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + RENEW_AFTER_MS.seek);
  onTestFinished(() => clock.mockRestore());
  expect(await last('poll')).toBe('Keys');
  await expect.poll(() => last('seek'), PATIENT).toBe('Default App Loopback (A)');
  expect(backend.noVirtualPorts).toContain('--alias "NAME=midi:Default App Loopback (A)"');
});

it('sends the user to MIDI Settings where Windows MIDI Services has no loopback yet', () => {
  expect(loopbackAdvice([{ name: 'Synth' }], true)).toMatch(/^(?!.*loopMIDI).*MIDI Settings/);
});

it('lets another port play while one is inside a long send', async () => {
  const [synth, lights] = await Promise.all([open('Synth'), open('Lights')]);
  expect([synth.write(sysex(100_000), 0), synth.write(NOTE, 0), lights.write(NOTE, 0)]).toEqual([
    100_000, 0, 3,
  ]);
  await expect.poll(() => written('Lights'), PATIENT).toBe('3 ');
  expect(synth.isSending()).toBe(true);

  writeFileSync(join(folder, 'taken'), '');
  await expect.poll(() => synth.write(NOTE, 0), PATIENT).toBe(3);
  await expect.poll(() => written('Synth'), PATIENT).toBe('100000 3 ');
  await Promise.all([synth.close(), lights.close()]);
});

it('hears one input while closing others crashes and deadlocks', async () => {
  const heard = [];
  const listen = (name) =>
    backend.openInput({ name, twin: 0 }, { bytes: (bytes) => heard.push(`${name} ${toHex(bytes)}`) });
  const [keys, ...faulty] = await Promise.all(['Keys', 'Crashes', 'Deadlocks'].map(listen));
  await Promise.all(faulty.map((port) => port.close()));
  await expect.poll(() => faulty.map((port) => port.isAlive()), PATIENT).toEqual([false, false]);
  heard.length = 0;
  await expect.poll(() => heard, PATIENT).toContain('Keys F8');
  await keys.close();
});

it('says why a port would not open', async () => {
  await expect(open('Busy')).rejects.toThrow(
    'The port would not open. Windows may give a port to one program',
  );
});

it('counts a port as lost when a send fails', async () => {
  const port = await open('Gone');
  port.write(NOTE, 0);
  await expect.poll(() => port.isAlive(), PATIENT).toBe(false);
  await port.close();
});
