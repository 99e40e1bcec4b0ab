// An issuer for OAuth 2.0 trust. "serve" publishes the key in key.pem, and with no argument it prints tokens.
import { createPublicKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import jwt from 'jsonwebtoken';

const key = readFileSync('key.pem');
if (process.argv[2] === 'serve') {
  const url = () => `https://127.0.0.1:${server.address().port}`;
  const server = createServer({ cert: readFileSync('tls-cert.pem'), key: readFileSync('tls-key.pem') }, (request, response) => {
    const keys = [{ ...createPublicKey(key).export({ format: 'jwk' }), kid: 'key-1' }];
    response.setHeader('Content-Type', 'application/json');
    response.end(JSON.stringify(request.url === '/keys' ? { keys } : { issuer: url(), jwks_uri: `${url()}/keys` }));
  }).listen(0, '127.0.0.1', () => console.log(`Serving ${url()}`));
} else {
  for (let i = 0; i < 8; i++) {
    const exp = Math.floor(Date.now() / 1000) + 300;
    const claims = { iss: process.env.ISSUER, aud: `tableau:${process.env.SITE_LUID}`, sub: 'ada@example.com', exp, jti: crypto.randomUUID(), scp: ['tableau:views:embed'] };
    console.log(jwt.sign(claims, key, { algorithm: 'RS256', keyid: 'key-1' }));
  }
}
