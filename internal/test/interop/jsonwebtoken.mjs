// Signs or verifies one direct-trust token with jsonwebtoken, and prints the result as JSON.
import jwt from 'jsonwebtoken';

const { header, claims, token, secret, clientID } = JSON.parse(process.argv[2]);

console.log(JSON.stringify(token
  ? jwt.verify(token, secret, { algorithms: ['HS256'], audience: 'tableau', issuer: clientID }).sub
  : jwt.sign(claims, secret, { algorithm: 'HS256', expiresIn: '5m', header })));
