import type { Connection as Wire } from 'pg';

export class UnboundLogin extends Error {}

/**
 * `pg` binds a login to the TLS channel where the server offers that, but cannot insist. This ends any other login
 * before the password is sent, so it must listen before the client connects.
 */
export function requireChannelBinding(wire: Wire): void {
  let isBound = false;
  const refuse = (): void => {
    // The rest of the server's answer may have arrived already.
    wire.removeAllListeners('readyForQuery');
    wire.stream.destroy(
      new UnboundLogin('the URL requires channel binding, and the server logs this user in without it'),
    );
  };
  wire.on('authenticationCleartextPassword', refuse).on('authenticationMD5Password', refuse);
  wire.on('authenticationSASL', ({ mechanisms }: { mechanisms: readonly string[] }) => {
    if (!mechanisms.includes('SCRAM-SHA-256-PLUS')) refuse();
  });
  // `pg` itself checks the server's proof in this message.
  wire.on('authenticationSASLFinal', () => {
    isBound = true;
  });
  wire.on('authenticationOk', () => isBound || refuse());
}
