export {
  addressesFor,
  isLoopbackAddress,
  isWildcard,
  ownAddress,
  withPort,
  withPresentAddresses,
} from './addresses';
export { newMemberId } from './invitations';
export { ensureCertificate, type Issuer } from './certificates';
export { digestOf, pinOf, readCode, writeCode, type Code } from './invitation-code';
export {
  JoinRefusal,
  TLS_NAME,
  callJoinServer,
  callOwnJoinServer,
  callerOf,
  type JoinInput,
  type JoinOutput,
} from './join-client';
export { startJoinServer } from './join-server';
export { JoinService, type LocalServices } from './join-service';
export { addressOf, connectionOf, machinesOf, otherHosts, otherNodes, usesTls } from './topology';
export {
  MEMBERSHIP_VERSION,
  networkPaths,
  readMembership,
  selfOf,
  type BusAccess,
  type Membership,
} from './membership';
export { findJoinServer, type FoundJoinServer } from './find-join-server';
export { addressSchema, nodesOf, present, type Member, type Node } from './roster';
export { MembershipStore, forgetRig } from './store';
export { callAnyJoinServer, keepInSync, syncWithAll } from './roster-sync';
export { NetworkStudio, closeNetworkStudio } from './network-studio';
