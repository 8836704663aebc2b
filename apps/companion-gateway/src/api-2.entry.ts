// The process of a module on API 2, which Bitfocus's host package wraps.
import { pathToFileURL } from 'node:url';
import type {
  CompanionPresetDefinitions,
  CompanionPresetSection,
  InstanceTypes,
} from '@companion-module/base';
import { InstanceWrapper, registerLoggingSink } from '@companion-module/host';
import type { ModuleOptions } from '@rigwire/api';
import { entityOf, typeOf, useOf, type Instance, type Json, type Preset } from './module/instance';
import { hostModule } from './module/session';
import { Sockets } from './module/sockets';

type WrapperArguments = ConstructorParameters<typeof InstanceWrapper<InstanceTypes>>;
interface Exports {
  default?: WrapperArguments[2];
  UpgradeScripts?: WrapperArguments[3];
}

/** For `JSON.parse`. API 2 may wrap a value, to say whether it is one of Companion's expressions. */
function unwrapped(_key: string, value: unknown): unknown {
  const isWrapped = typeof value === 'object' && value !== null && 'isExpression' in value;
  return isWrapped && value.isExpression === false && 'value' in value ? value.value : value;
}

/** A copy with its values unwrapped, and each `$(local:NAME)` filled in. */
function plain<T>(original: T, locals: Record<string, unknown> = {}): T {
  return JSON.parse(JSON.stringify(original), (key, found: unknown) => {
    const { isExpression, value = found } = (found ?? {}) as { isExpression?: boolean; value?: unknown };
    const whole = /^\$\(local:([\w-]+)\)$/.exec(typeof value === 'string' ? value : '')?.[1];
    if (whole !== undefined && whole in locals && (isExpression || value === found))
      return key === 'value' ? found : locals[whole];
    if (typeof found !== 'string') return unwrapped(key, found);
    return found.replace(/\$\(local:([\w-]+)\)/g, (all, name: string) => String(locals[name] ?? all));
  }) as T;
}

function presetsOf(sections: CompanionPresetSection[], definitions: CompanionPresetDefinitions): Preset[] {
  function preset(id: string, category: string, locals: object = {}, name?: string): Preset[] {
    const found = definitions[id];
    const simple = (found?.type === 'alternatives' ? found.variants : [found]).find(
      (variant) => variant?.type === 'simple',
    );
    if (!simple) return [];
    const initial = (simple.localVariables ?? []).flatMap((local) =>
      local.variableType === 'simple' ? [[local.variableName, local.startupValue] as const] : [],
    );
    const filled = plain(simple, { ...Object.fromEntries(initial), ...locals }) as Preset;
    return [{ ...filled, category, ...(name && { name }) }];
  }
  return sections.flatMap((section) =>
    section.definitions.flatMap((group) => {
      if (typeof group === 'string') return preset(group, section.name);
      const category = [section.name, group.name].filter(Boolean).join(': ');
      if (group.type === 'simple') return group.presets.flatMap((id) => preset(id, category));
      return group.templateValues.flatMap(({ name, value }) =>
        preset(
          group.presetId,
          category,
          { ...group.commonVariableValues, [group.templateVariableName]: value },
          name,
        ),
      );
    }),
  );
}

function wrapped(options: ModuleOptions): Record<string, { value: Json; isExpression: false }> {
  return Object.fromEntries(
    Object.entries(options).map(([id, value]) => [id, { value, isExpression: false }]),
  );
}

hostModule(async ({ id, api, entry }, listener): Promise<Instance> => {
  registerLoggingSink((_source, level, message) => listener.log(level, message));
  const loaded = (await import(pathToFileURL(entry).href)) as Exports;
  // A CommonJS module's exports arrive as its default.
  const exports = typeof loaded.default === 'object' ? (loaded.default as Exports) : loaded;
  if (typeof exports.default !== 'function') throw new Error('Its entry point does not export a module.');
  const sockets = new Sockets(listener, (packet) => void wrapper.sharedUdpSocketMessage(packet));
  const host: WrapperArguments[1] = {
    setStatus: (status, message) => listener.status(status, message),
    setActionDefinitions: (actions) => listener.define('action', actions),
    setFeedbackDefinitions: (feedbacks) => listener.define('feedback', feedbacks),
    setVariableDefinitions(variables, values) {
      listener.define('variable', variables);
      listener.variables(values);
    },
    setPresetDefinitions: (sections, presets) => listener.presets(presetsOf(sections, presets)),
    setVariableValues: (values) => listener.variables(values),
    updateFeedbackValues: (values) => listener.feedbacks(values),
    saveConfig: (config, secrets) => listener.saveConfig(config, secrets),
    sendOSC: (...message) => sockets.sendOsc(...message),
    setCompositeElementDefinitions: () => undefined,
    recordAction: () => undefined,
    setCustomVariable: () => undefined,
    sharedUdpSocketJoin: (message) => sockets.join(message),
    sharedUdpSocketLeave: (message) => sockets.leave(message),
    sharedUdpSocketSend: (message) => sockets.send(message),
  };
  const wrapper = new InstanceWrapper(id, host, exports.default, exports.UpgradeScripts ?? [], api);
  return {
    configFields: () => wrapper.getConfigFields(),
    init: (start) => wrapper.init(start),
    async execute(use) {
      const result = await wrapper.executeAction(entityOf(use.path, use), undefined);
      return result.success ? undefined : result.errorMessage;
    },
    register(type, key, use) {
      const changes = { [key]: use ? entityOf(key, use) : null };
      return type === 'action' ? wrapper.updateActions(changes) : wrapper.updateFeedbacks(changes);
    },
    async upgrade(use, revision) {
      const entity = {
        ...entityOf(use.path, use, revision),
        options: wrapped(use.options),
        isInverted: undefined,
      };
      const [actions, feedbacks] = typeOf(use.path) === 'action' ? [[entity], []] : [[], [entity]];
      const done = await wrapper.upgradeActionsAndFeedbacks(revision, actions, feedbacks);
      return plain(useOf(done.updatedActions[0] ?? done.updatedFeedbacks[0], use));
    },
    destroy: () => wrapper.destroy(),
  };
});
