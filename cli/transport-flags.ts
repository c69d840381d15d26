import { isIPv6 } from 'node:net';
import type { Command } from 'commander';
import type { Logger } from '../engine/base/logger.ts';
import type { TransportTls } from '../engine/transport/listener.ts';
import { isLoopback } from './node-flags.ts';
import { reloadingCertificate } from './reloading.ts';

/** The flags of every command that talks to the rest of a cluster. */
export interface TransportFlags {
  readonly host: string;
  readonly insecure?: boolean;
  readonly transportCert?: string;
  readonly transportKey?: string;
  readonly transportCa?: string;
  readonly transportServerName: string;
}

export function withTransportFlags(command: Command): Command {
  return command
    .option('--transport-cert <file>', 'use mutual TLS within the cluster, with this PEM certificate')
    .option('--transport-key <file>', "the certificate's key")
    .option('--transport-ca <file>', 'the authority that signs the certificates of this cluster, and no others')
    .option(
      '--transport-server-name <name>',
      'the TLS name to ask for, where one master serves many clusters',
      'sherd',
    );
}

export function transportTls(flags: TransportFlags, logger: Logger): TransportTls | undefined {
  const paths = [flags.transportCert, flags.transportKey, flags.transportCa].filter((path) => path !== undefined);
  if (paths.length === 3)
    return { current: reloadingCertificate(paths, logger), serverName: flags.transportServerName };
  if (paths.length > 0) throw new Error('--transport-cert, --transport-key and --transport-ca go together');
  if (isLoopback(flags.host) || flags.insecure) return undefined;
  throw new Error(
    `listening on [${flags.host}] needs --transport-cert, --transport-key and --transport-ca, or --insecure if anyone there may join the cluster`,
  );
}

export function addressOf(host: string, port: number): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}
