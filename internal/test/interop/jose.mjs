// Signs or verifies one token with jose, and prints the result as JSON.
import * as jose from 'jose';

const { command, alg, claims, token, jwks, issuer, audience } = JSON.parse(process.argv[2]);

async function sign() {
  const { privateKey, publicKey } = await jose.generateKeyPair(alg);
  return {
    token: await new jose.SignJWT(claims).setProtectedHeader({ alg, kid: 'jose' }).setExpirationTime('5m').sign(privateKey),
    jwks: { keys: [{ ...(await jose.exportJWK(publicKey)), kid: 'jose' }] },
  };
}

async function discover() {
  const metadata = await (await fetch(`${issuer}/.well-known/openid-configuration`)).json();
  return jose.createRemoteJWKSet(new URL(metadata.jwks_uri));
}

async function verify() {
  const keys = jwks ? jose.createLocalJWKSet(jwks) : await discover();
  const { payload, protectedHeader, key } = await jose.jwtVerify(token, keys, { issuer, audience, algorithms: [alg] });
  return { payload, kid: protectedHeader.kid, thumbprint: await jose.calculateJwkThumbprint(key) };
}

console.log(JSON.stringify(await { sign, verify }[command]()));
