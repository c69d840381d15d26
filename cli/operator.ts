import { hostname } from 'node:os';
import { Command } from 'commander';
import { splitList } from '../engine/base/setting.ts';
import { parsePort } from './node-flags.ts';
import { createLogger, logLevelOption, stopOnSignal } from './process.ts';
import { addressOf } from './transport-flags.ts';

interface OperatorFlags {
  readonly image: string;
  readonly service: string;
  readonly namespace: string;
  readonly lease: string;
  readonly watch?: readonly string[];
  readonly publishHost: string;
  readonly port: number;
  readonly metricsPort: number;
  readonly logLevel: string;
}

export const operatorCommand = new Command('operator')
  .description('run the Kubernetes operator; the Helm chart sets these flags')
  .requiredOption('--image <image>', 'the image of a cluster that names none')
  .requiredOption('--service <host>', 'the host at which nodes reach any replica of the operator')
  .requiredOption('--publish-host <address>', 'the address at which they reach this one')
  .requiredOption('--namespace <name>', 'where the Lease is')
  .option('--lease <name>', 'the Lease that the replicas compete for', 'sherd-operator')
  .option('--watch <namespaces>', 'a comma list of the namespaces to serve (default: all)', splitList)
  .option('--port <port>', 'the port that nodes join at', parsePort, 9300)
  .option('--metrics-port <port>', 'the port of /healthz, /readyz and /metrics', parsePort, 8080)
  .addOption(logLevelOption())
  .action(async (flags: OperatorFlags) => {
    const logger = createLogger('operator', flags.logLevel);
    const everyInterface = flags.publishHost.includes(':') ? '::' : '0.0.0.0';
    const [{ Operator }, { HttpApi }] = await Promise.all([
      import('../operator/operator.ts'),
      import('../operator/kube/http-api.ts'),
    ]);
    const operator = new Operator({
      api: new HttpApi(),
      logger,
      installation: { image: flags.image, masterAddress: addressOf(flags.service, flags.port), everyInterface },
      namespaces: flags.watch ?? [],
      lease: { namespace: flags.namespace, name: flags.lease },
      identity: hostname(),
      address: addressOf(flags.publishHost, flags.port),
      ports: { master: flags.port, metrics: flags.metricsPort },
      onDeposed() {
        logger.error({}, 'lost the Lease; exiting, to come back as a standby');
        process.exit(1);
      },
    });
    stopOnSignal(logger, () => operator.stop());
    await operator.start();
  });
