// The process of a module on API 1. Such a module expects its host at the other end of `process.send`.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type {
  HostToModuleEventsV0,
  ModuleToHostEventsV0,
  UpgradedDataResponseMessage,
} from 'companion-base-1/dist/host-api/api.js';
import { IpcWrapper } from 'companion-base-1/dist/host-api/ipc-wrapper.js';
import type { ModuleToHostEventsInit } from 'companion-base-1/dist/host-api/versions.js';
import { entityOf, typeOf, useOf, type Instance, type Preset } from './module/instance';
import { hostModule } from './module/session';
import { Sockets } from './module/sockets';

/** Longer than the gateway waits for a module to start. */
const ANSWER_LIMIT_MS = 60_000;
/** From 1.13, upgrading has a call of its own. Before, it was part of registering. */
const UPGRADE_CALL_MINOR = 13;
const UPGRADING = 'upgrading';

type Inbound = ModuleToHostEventsV0 & ModuleToHostEventsInit;
type Ipc = IpcWrapper<HostToModuleEventsV0, Inbound>;
type Entity = ReturnType<typeof entityOf>;
/** The API's types allow fewer values in an option than JSON does. */
const typed = (entity: Entity) => entity as Entity & { options: Record<string, never> };

hostModule(async ({ id, api, entry }, listener): Promise<Instance> => {
  let registered: () => void;
  const registration = new Promise<void>((done) => (registered = done));
  let upgraded: UpgradedDataResponseMessage | undefined;
  const sockets = new Sockets(listener, (packet) => ipc.sendWithNoCb('sharedUdpSocketMessage', packet));
  const ipc: Ipc = new IpcWrapper<HostToModuleEventsV0, Inbound>(
    {
      register: async () => registered(),
      'log-message': async ({ level, message }) => listener.log(level, message),
      'set-status': async ({ status, message }) => listener.status(status, message),
      setActionDefinitions: async ({ actions }) => listener.define('action', actions),
      setFeedbackDefinitions: async ({ feedbacks }) => listener.define('feedback', feedbacks),
      async setVariableDefinitions({ variables, newValues = [] }) {
        listener.define('variable', variables);
        listener.variables(newValues);
      },
      setPresetDefinitions: async ({ presets }) => listener.presets(presets as Preset[]),
      setVariableValues: async ({ newValues }) => listener.variables(newValues),
      updateFeedbackValues: async ({ values }) => listener.feedbacks(values),
      saveConfig: async ({ config, secrets }) => listener.saveConfig(config, secrets),
      'send-osc': async ({ host, port, path, args }) => sockets.sendOsc(host, port, path, args),
      parseVariablesInString: async ({ text }) => ({ text: listener.expand(text), variableIds: undefined }),
      upgradedItems: async (items) => void (upgraded = items),
      recordAction: async () => undefined,
      setCustomVariable: async () => undefined,
      sharedUdpSocketJoin: (message) => sockets.join(message),
      sharedUdpSocketLeave: (message) => sockets.leave(message),
      sharedUdpSocketSend: (message) => sockets.send(message),
    },
    (message) => process.emit('message', message, undefined),
    ANSWER_LIMIT_MS,
  );
  process.send = (message: Parameters<Ipc['receivedMessage']>[0]) => {
    queueMicrotask(() => ipc.receivedMessage(message));
    return true;
  };
  Object.assign(process.env, {
    MODULE_MANIFEST: resolve('companion/manifest.json'),
    CONNECTION_ID: id,
    VERIFICATION_TOKEN: id,
  });
  await import(pathToFileURL(entry).href);
  await registration;
  // The module first hears that it is registered.
  await new Promise(setImmediate);

  const register = (type: string, key: string, entity: Entity | undefined): Promise<void> => {
    const changes = { [key]: entity ? typed(entity) : null };
    return type === 'action'
      ? ipc.sendWithCb('updateActions', { actions: changes })
      : ipc.sendWithCb('updateFeedbacks', { feedbacks: changes });
  };
  return {
    configFields: async () => (await ipc.sendWithCb('getConfigFields', {})).fields,
    init: (start) => ipc.sendWithCb('init', { ...start, actions: {}, feedbacks: {} }),
    execute: async (use) =>
      (
        await ipc.sendWithCb('executeAction', {
          action: typed(entityOf(use.path, use)),
          surfaceId: undefined,
        })
      )?.errorMessage,
    register: (type, key, use) => register(type, key, use && entityOf(key, use)),
    async upgrade(use, revision) {
      const entity = entityOf(UPGRADING, use, revision);
      const type = typeOf(use.path);
      if (Number(api.split('.')[1]) < UPGRADE_CALL_MINOR) {
        upgraded = undefined as typeof upgraded;
        await register(type, UPGRADING, { ...entity, disabled: true });
        await new Promise(setImmediate);
        return useOf(upgraded?.updatedActions[UPGRADING] ?? upgraded?.updatedFeedbacks[UPGRADING], use);
      }
      const { updatedActions, updatedFeedbacks } = await ipc.sendWithCb('upgradeActionsAndFeedbacks', {
        actions: type === 'action' ? [typed(entity)] : [],
        feedbacks: type === 'action' ? [] : [typed(entity)],
        defaultUpgradeIndex: revision,
      });
      return useOf(updatedActions[0] ?? updatedFeedbacks[0], use);
    },
    destroy: () => ipc.sendWithCb('destroy', {}),
  };
});
