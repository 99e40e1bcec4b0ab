// Runs oidc-provider over HTTPS on loopback, prints its issuer, and ends with its input.
import { once } from 'node:events';
import { createServer } from 'node:https';
import { exportJWK, generateKeyPair } from 'jose';
import Provider from 'oidc-provider';

const { cert, key, audience, subject, scope } = JSON.parse(process.argv[2]);
const server = createServer({ cert, key }).listen(0, '127.0.0.1');
await once(server, 'listening');
const issuer = `https://127.0.0.1:${server.address().port}`;

const { privateKey } = await generateKeyPair('RS256', { extractable: true });
const client = (id) => ({
  client_id: id, client_secret: 'secret', grant_types: ['client_credentials'], redirect_uris: [], response_types: [],
});
const provider = new Provider(issuer, {
  clients: [client('customized'), client('plain')],
  jwks: { keys: [await exportJWK(privateKey)] },
  ttl: { ClientCredentials: 300 },
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    resourceIndicators: { getResourceServerInfo: () => ({ audience, scope, accessTokenFormat: 'jwt' }) },
  },
  formats: {
    customizers: {
      jwt(_ctx, token, { payload }) {
        if (token.clientId === 'customized') Object.assign(payload, { sub: subject, scp: token.scope.split(' ') });
      },
    },
  },
});
server.on('request', provider.callback());
console.log(`issuer ${issuer}`);
process.stdin.on('end', () => process.exit()).resume();
