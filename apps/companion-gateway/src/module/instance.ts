// One contract over both generations of Companion's module API. Everything in this folder runs in the module's
// own process, with the module's permissions.
import type { ModuleOptions, ModuleUse } from '@rigwire/api';
import type { Start } from '../protocol';

export type Json = ModuleOptions[string];

/** The parts of a field that both generations share. Modules are not checked, so any part may be absent. */
export interface Field {
  id: string;
  type: string;
  label?: string;
  tooltip?: string;
  description?: string;
  value?: string;
  default?: Json;
  min?: number;
  max?: number;
  step?: number;
  choices?: { id: Json; label?: string }[];
  allowCustom?: boolean;
}

/** An action, a feedback or a variable. */
export interface Definition {
  id: string;
  name?: string;
  description?: string;
  options?: Field[];
  /** Whether an action wants to know that it is in use. Older modules do not say. */
  hasLifecycleFunctions?: boolean;
}

export interface Style {
  bgcolor?: number | string;
  text?: string;
}

export interface PresetAction {
  actionId: string;
  options?: ModuleOptions;
}

/** Companion's word for a ready-made button. */
export interface Preset {
  name?: string;
  category?: string;
  style?: Style;
  steps?: { down?: PresetAction[]; up?: PresetAction[] }[];
  feedbacks?: { feedbackId: string; options?: ModuleOptions; style?: Style; isInverted?: boolean }[];
}

export type ControlType = 'action' | 'feedback' | 'variable';

/** What a module tells its host. */
export interface Listener {
  status(status: string, message: string | null): void;
  log(level: string, message: string): void;
  define(type: ControlType, definitions: readonly object[]): void;
  presets(presets: readonly Preset[]): void;
  variables(values: readonly { id: string; value: unknown }[]): void;
  feedbacks(values: readonly { id: string; value: unknown }[]): void;
  saveConfig(config: unknown, secrets: unknown): void;
  /** Fills in `$(label:name)` from the module's own variables. */
  expand(text: string): string;
}

export interface Instance {
  configFields(): Promise<readonly object[]>;
  /** Runs the upgrade scripts after `lastUpgradeIndex` on the configuration, and connects. */
  init(start: {
    label: string;
    isFirstInit: false;
    config: unknown;
    secrets: unknown;
    lastUpgradeIndex: number;
  }): Promise<{ newUpgradeIndex: number; updatedConfig?: unknown; updatedSecrets?: unknown }>;
  /** Resolves with the cause if it failed. */
  execute(use: ModuleUse): Promise<string | undefined>;
  /** Tells the module that an action or feedback is in use, or with no `use`, that it no longer is. */
  register(type: 'action' | 'feedback', id: string, use: ModuleUse | undefined): Promise<void>;
  /** Runs the upgrade scripts after `revision` on an action or a feedback. */
  upgrade(use: ModuleUse, revision: number): Promise<ModuleUse>;
  destroy(): Promise<void>;
}

export type Loader = (start: Start, listener: Listener) => Promise<Instance>;

/** `action` of `action/go`. */
export function typeOf(path: string): string {
  return path.slice(0, path.indexOf('/'));
}

/** An action or a feedback as both APIs want it. They also name the button that it is on, and it is its own. */
export function entityOf(id: string, { path, options }: ModuleUse, upgradeIndex: number | null = null) {
  const name = path.slice(path.indexOf('/') + 1);
  const state = { upgradeIndex, disabled: false, isInverted: false };
  return { id, controlId: id, actionId: name, feedbackId: name, options, ...state };
}

type Upgraded = { options: object; isInverted?: unknown } & ({ actionId: string } | { feedbackId: string });

/** The reverse of `entityOf`, for a use that was of the same type as `before`. */
export function useOf(entity: Upgraded | undefined, before: ModuleUse): ModuleUse {
  if (!entity) return before;
  const type = typeOf(before.path);
  const names = entity as { actionId?: string; feedbackId?: string };
  const name = type === 'action' ? names.actionId : names.feedbackId;
  return { path: `${type}/${name}`, options: entity.options as ModuleOptions };
}
