/** Ends a command with a message for the user and no stack trace. */
export class CommandError extends Error {
  readonly exitCode: number = 1;
}

export class UsageError extends CommandError {
  override readonly exitCode = 2;
}
