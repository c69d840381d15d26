import type { AcceptNode, ConnectToMaster } from '../../cluster/link.ts';
import type { TransportTls } from '../listener.ts';
import { type Frame, FrameStream } from './frame-stream.ts';
import { decodePieces, encodePayload } from './payload.ts';
import { MASTER_LINK, openStream, type StreamServer, serveStreams } from './streams.ts';

/** Who answers a node: the master in office, a standby that knows its address, or nobody yet. */
export type Office = { readonly accept: AcceptNode } | { readonly redirect: string } | undefined;

export function serveMaster(currentOffice: () => Office): StreamServer {
  return serveStreams(MASTER_LINK, (stream) => {
    const office = currentOffice();
    if (!office) throw new Error('no master is in office');
    if ('redirect' in office) {
      const frames = new FrameStream(stream, { frame() {}, closed() {} });
      frames.send({ kind: 'REDIRECT', payload: encodePayload(office.redirect) });
      frames.close();
      return;
    }
    const frames = new FrameStream(stream, {
      frame: ({ pieces }) => master.message(decodePieces(pieces)),
      closed: (reason) => master.closed(reason),
    });
    const master = office.accept({ send: (message) => frames.send(frameOf(message)), close: () => frames.close() });
  });
}

/** Each attempt dials the next of the addresses, or the one that a standby named in the attempt before. */
export function dialMaster(addresses: readonly string[], tls?: TransportTls): ConnectToMaster {
  let attempts = 0;
  let redirect: string | undefined;
  return (listener) => {
    const address = redirect ?? addresses[attempts++ % addresses.length];
    redirect = undefined;
    const frames = openStream(
      address,
      MASTER_LINK,
      tls,
      {},
      {
        frame({ kind, pieces }) {
          if (kind === 'REDIRECT') redirect = decodePieces(pieces);
          else listener.message(decodePieces(pieces));
        },
        closed: (reason) => listener.closed(`[${address}]: ${reason}`),
      },
    );
    return { send: (message) => frames.send(frameOf(message)), close: () => frames.close() };
  };
}

const encoded = new WeakMap<object, Frame>();

/** A diff goes to every node, and is encoded once. */
function frameOf(message: object): Frame {
  return encoded.getOrInsertComputed(message, () => ({ kind: 'MESSAGE', payload: encodePayload(message) }));
}
