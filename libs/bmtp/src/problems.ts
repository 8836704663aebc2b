import type { Problem } from '@rigwire/kinds';

const MAX_READ_PROBLEMS = 1000;
const MAX_EXCERPT_LENGTH = 30;

/** What was found while reading. A badly damaged file gives a bounded list and a count of the rest. */
export class Problems {
  private readonly found: Problem[] = [];
  private unlisted = 0;

  error(where: string, message: string): void {
    this.add({ severity: 'error', where, message });
  }

  warn(where: string, message: string): void {
    this.add({ severity: 'warning', where, message });
  }

  list(): Problem[] {
    if (this.unlisted === 0) return this.found;
    return [
      ...this.found,
      { severity: 'error', where: 'project', message: `There are ${this.unlisted} more problems.` },
    ];
  }

  private add(problem: Problem): void {
    if (this.found.length < MAX_READ_PROBLEMS) this.found.push(problem);
    else this.unlisted++;
  }
}

export function excerpt(text: string): string {
  return JSON.stringify(text.length > MAX_EXCERPT_LENGTH ? `${text.slice(0, MAX_EXCERPT_LENGTH)}…` : text);
}
