import { expect, it } from 'vitest';
import { scriptLine } from './send';

it.each([
  [['midi "My Pads" 90 3C 64'], 'midi "My Pads" 90 3C 64'],
  [['midi', 'My Pads', '90', '3C', '64'], 'midi "My Pads" 90 3C 64'],
  [['midi', '"Pads"', '90 3C 64'], 'midi "Pads" 90 3C 64'],
  [['midi', 'A0', '90', '3C', '64'], 'midi "A0" 90 3C 64'],
  [['focus', 'gained', 'Ableton Live'], 'focus gained "Ableton Live"'],
  [['perform', 'Cue#2', '1', '-2'], 'perform "Cue#2" 1 -2'],
  [['osc', 'Desk', '/name', 'Lead vocal', '0.5'], 'osc "Desk" /name "Lead vocal" 0.5'],
  [['key', 'down', 'Ctrl'], 'key down Ctrl'],
])('joins %j', (words, line) => {
  expect(scriptLine(words)).toBe(line);
});
