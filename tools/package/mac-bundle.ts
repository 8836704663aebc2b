import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MAC_BUNDLE_ID } from '../../apps/cli/src/programs';
import { iconPng, uint32 } from '../../apps/cli/src/desktop/icon';
import { xmlText } from '../../apps/cli/src/service/definition';
import manifest from '../../package.json';

/** The bundle's program is Node itself, so that macOS asks for each permission in Rigwire's name. */
export const MAC_BUNDLE = {
  app: 'Rigwire.app',
  program: 'Rigwire.app/Contents/MacOS/Rigwire',
  resources: 'Rigwire.app/Contents/Resources',
};

/** Finder gives a program no arguments, but does set `LSEnvironment`. This may hold no space. */
const LAUNCHER =
  "--import=data:text/javascript,import{pathToFileURL}from'node:url';" +
  "await(import(pathToFileURL(process.execPath+'/../../Resources/app/dist/rigwire.launcher.js')))";

const forFiles = 'Rigwire opens and saves your projects there.';
const TEXTS = {
  CFBundleName: 'Rigwire',
  CFBundleIdentifier: MAC_BUNDLE_ID,
  CFBundleExecutable: 'Rigwire',
  CFBundleIconFile: 'Rigwire.icns',
  CFBundlePackageType: 'APPL',
  CFBundleInfoDictionaryVersion: '6.0',
  CFBundleVersion: manifest.version,
  CFBundleShortVersionString: manifest.version,
  // nats-server needs it.
  LSMinimumSystemVersion: '12.0',
  NSLocalNetworkUsageDescription: 'Rigwire talks to the mixers, lights and other computers that you name.',
  NSAppleEventsUsageDescription: 'Rigwire runs the AppleScript actions in your project.',
  NSDocumentsFolderUsageDescription: forFiles,
  NSDesktopFolderUsageDescription: forFiles,
  NSDownloadsFolderUsageDescription: forFiles,
  NSRemovableVolumesUsageDescription: forFiles,
  NSNetworkVolumesUsageDescription: forFiles,
};

const entry = ([key, text]: [string, string]) => `<key>${key}</key><string>${xmlText(text)}</string>`;

const INFO = `<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0">
<dict>
  ${Object.entries(TEXTS).map(entry).join('\n  ')}
  <key>LSUIElement</key><true/>
  <key>NSHighResolutionCapable</key><true/>
  <key>LSEnvironment</key><dict>${entry(['NODE_OPTIONS', LAUNCHER])}</dict>
</dict>
</plist>
`;

/** An .icns file, like each image in it, is a type, a length and the content. */
function macIcon(): Buffer {
  const block = (type: string, content: Buffer) =>
    Buffer.concat([Buffer.from(type), uint32(content.length + 8), content]);
  const images = Object.entries({ ic11: 32, ic12: 64, ic07: 128, ic08: 256 });
  return block('icns', Buffer.concat(images.map(([type, size]) => block(type, iconPng(size)))));
}

/** Call it when all else is in the bundle, since a signature covers every file. */
export function finishMacBundle(folder: string): void {
  writeFileSync(join(folder, MAC_BUNDLE.app, 'Contents/Info.plist'), INFO);
  writeFileSync(join(folder, MAC_BUNDLE.resources, TEXTS.CFBundleIconFile), macIcon());
  if (process.platform === 'darwin') {
    // An ad hoc signature, in place of Node's own, which does not cover a bundle.
    execFileSync('codesign', ['--force', '--sign', '-', join(folder, MAC_BUNDLE.app)], { stdio: 'pipe' });
  } else {
    console.error(
      `Only a Mac can sign it. Until then macOS calls it damaged: codesign --force --sign - Rigwire.app`,
    );
  }
}
