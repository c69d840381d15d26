import { BlockList, isIP } from 'node:net';
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Logger } from '../engine/base/logger.ts';
import { parseBytes } from '../engine/base/units.ts';
import type { NodeOptions } from '../engine/node/node.ts';
import type { HttpOptions } from '../engine/rest/http/http-server.ts';
import { passwordIn } from './password.ts';
import { logLevelOption } from './process.ts';
import { reloading, reloadingCertificate } from './reloading.ts';

/** The flags of every command that runs a search node. */
export interface NodeFlags {
  readonly host: string;
  readonly port: number;
  readonly data: string;
  readonly name: string;
  readonly clusterName: string;
  readonly memory?: number;
  readonly pathRepo?: readonly string[];
  readonly httpCert?: string;
  readonly httpKey?: string;
  readonly username: string;
  readonly passwordFile?: string;
  readonly insecure?: boolean;
  readonly logLevel: string;
}

export function withNodeFlags(command: Command): Command {
  return command
    .option('--host <host>', 'the address to listen on', '127.0.0.1')
    .option('--port <port>', 'the HTTP port; 0 takes any that is free', parsePort, 9200)
    .option('--data <directory>', 'where the data is kept', 'data')
    .option('--name <name>', "the node's name", hostname())
    .option('--cluster-name <name>', "the cluster's name", 'sherd')
    .addOption(
      new Option('--memory <size>', 'the memory that caches and buffers are shares of, such as 2gb')
        .env('SHERD_MEMORY')
        .argParser((text) => (/^\d+$/.test(text) ? Number(text) : parseBytes(text, '--memory'))),
    )
    .addOption(pathRepoOption())
    .option('--http-cert <file>', 'serve HTTPS with this PEM certificate')
    .option('--http-key <file>', "the certificate's key")
    .option('--username <name>', 'the user that HTTP requests must authenticate as', 'admin')
    .option('--password-file <file>', "require basic authentication, with this file's content as the password")
    .option('--insecure', 'listen beyond loopback without credentials')
    .addOption(logLevelOption());
}

export function pathRepoOption(): Option {
  const description = 'a directory in which snapshot repositories may be (path.repo); may be repeated';
  return new Option('--path-repo <directory>', description).argParser((path, earlier: string[] = []) => {
    if (path === '') throw new InvalidArgumentError('It must name a directory.');
    return [...earlier, resolve(path)];
  });
}

export function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('A port is a number from 0 to 65535.');
}

export function nodeOptions(flags: NodeFlags, logger: Logger): Omit<NodeOptions, 'network' | 'attributes' | 'tiers'> {
  const { name, clusterName, memory: memoryBytes, pathRepo: repositoryPaths } = flags;
  const dataDirectory = resolve(flags.data);
  return { name, clusterName, dataDirectory, memoryBytes, repositoryPaths, http: httpOptions(flags, logger), logger };
}

export function isLoopback(host: string): boolean {
  if (!isIP(host)) return host === 'localhost';
  const loopback = new BlockList();
  loopback.addSubnet('127.0.0.0', 8);
  loopback.addAddress('::1', 'ipv6');
  return loopback.check(host, isIP(host) === 6 ? 'ipv6' : 'ipv4');
}

function httpOptions(flags: NodeFlags, logger: Logger): HttpOptions {
  const { host, port, httpCert, httpKey, username, passwordFile } = flags;
  if (!isLoopback(host) && passwordFile === undefined && !flags.insecure) {
    throw new Error(`listening on [${host}] needs --password-file, or --insecure if anyone there may read and write`);
  }
  if ((httpCert === undefined) !== (httpKey === undefined)) throw new Error('--http-cert and --http-key go together');
  const credentialsIn = (path: string): HttpOptions['credentials'] =>
    reloading([path], ([content]) => ({ username, password: passwordIn(content, path) }), logger);
  return {
    host,
    port,
    certificate: httpCert && httpKey ? reloadingCertificate([httpCert, httpKey], logger) : undefined,
    credentials: passwordFile === undefined ? undefined : credentialsIn(passwordFile),
  };
}
