import { type Command, Option } from 'commander';

/** The flags of every command that talks to a running node. */
export interface ConnectionFlags {
  readonly url: string;
  readonly username: string;
  readonly passwordFile?: string;
  readonly apiKey?: string;
  readonly ca?: string;
}

export function withConnectionFlags(command: Command): Command {
  return command
    .addOption(new Option('--url <url>', "a node's address").env('SHERD_URL').default('http://127.0.0.1:9200'))
    .option('--username <name>', 'the user to authenticate as', 'admin')
    .option('--password-file <file>', 'a file that holds the password')
    .addOption(new Option('--api-key <key>', 'an encoded API key').env('SHERD_API_KEY'))
    .option('--ca <file>', "the PEM authority that signed the node's certificate");
}
