import { errorMessage, hasCode } from '@rigwire/home';
import { formatEndpoint, type Endpoint } from '../address';

export function listenProblem(error: unknown, listen: Endpoint): string {
  if (hasCode(error, 'EADDRINUSE'))
    return `Another program, or another port of this rig, listens on ${formatEndpoint(listen)}. Close it, or choose another port number.`;
  if (hasCode(error, 'EADDRNOTAVAIL'))
    return `${listen.host} is not an address of this machine now. Check the cable, or listen on 0.0.0.0.`;
  if (hasCode(error, 'EACCES'))
    return `This user may not listen on port ${listen.port}. Choose another, above 1023.`;
  return `Cannot listen on ${formatEndpoint(listen)}: ${errorMessage(error)}`;
}

export function unknownHostProblem(host: string): string {
  return `The name ${host} is not known on this network. Check it, or use the IP address.`;
}

export function noAnswerProblem(remote: Endpoint): string {
  return `${formatEndpoint(remote)} does not answer. Check its power, cable and address.`;
}

/** `error` is undefined when the other end closed in good order. */
export function connectionProblem(error: unknown, remote: Endpoint, platform = process.platform): string {
  const place = formatEndpoint(remote);
  if (error === undefined || hasCode(error, 'ECONNRESET', 'EPIPE')) return `${place} closed the connection.`;
  if (hasCode(error, 'ECONNREFUSED'))
    return `${place} refuses connections. Check the port number, and that network control is switched on there.`;
  if (hasCode(error, 'ENOTFOUND', 'EAI_AGAIN')) return unknownHostProblem(remote.host);
  if (hasCode(error, 'ENETUNREACH')) return `This machine is on no network that leads to ${remote.host}.`;
  // From macOS 15, this is also the answer to a program that lacks the permission.
  if (platform === 'darwin' && hasCode(error, 'EHOSTUNREACH'))
    return `macOS may be keeping Rigwire off the network: allow it in System Settings > Privacy & Security > Local Network. Or else ${noAnswerProblem(remote)}`;
  if (hasCode(error, 'ETIMEDOUT', 'EHOSTUNREACH', 'EHOSTDOWN')) return noAnswerProblem(remote);
  return `Cannot reach ${place}: ${errorMessage(error)}`;
}

export function refusedSender(ip: string): string {
  return `Ignored ${ip}, which is not one of this port's senders.`;
}
