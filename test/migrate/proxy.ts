import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** A kill after a statement that only reads is the same as a kill after the one before it. */
export const writes = /(?<!_)(?:ALTER|CREATE|DROP|RENAME|INSERT|UPDATE|DELETE|COMMIT|COMMENT)\b/;

/** Stands on loopback between a migrator and its test server. */
export async function startProxy(serverUrl: string) {
  const upstream = new URL(serverUrl);
  const sockets = new Set<Socket>();
  let shouldCut = (_message: string) => false;

  const server = createServer({ noDelay: true }, (client) => {
    const database = connect({ host: upstream.hostname, port: Number(upstream.port), noDelay: true });
    let cutting = false;
    const end = () => {
      for (const socket of [client, database]) socket.destroy();
    };
    client.on('data', (message) => {
      cutting ||= shouldCut(message.toString('latin1'));
      database.write(message);
    });
    database.on('data', (answer) => (cutting ? end() : client.write(answer)));
    for (const socket of [client, database]) sockets.add(socket.on('error', end).on('close', end));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });

  const url = new URL(serverUrl);
  url.port = String((server.address() as AddressInfo).port);
  // The proxy reads the statements, and hope-db would otherwise prefer TLS.
  if (!url.protocol.startsWith('postgres')) url.searchParams.set('ssl-mode', 'DISABLED');
  return {
    url: url.href,
    /** The server gets the message that `test` picks, and the client never hears the answer, as if it had died. */
    cutAt(test: (message: string) => boolean) {
      shouldCut = test;
    },
  };
}
