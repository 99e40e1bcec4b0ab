# An issuer for OAuth 2.0 trust. "serve" publishes the key in key.pem, and with no argument it prints tokens.
import http.server, json, os, pathlib, ssl, sys, time, uuid
import jwt
from jwt.algorithms import RSAAlgorithm

key = RSAAlgorithm(RSAAlgorithm.SHA256).prepare_key(pathlib.Path("key.pem").read_bytes())


class Documents(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        keys = [json.loads(RSAAlgorithm.to_jwk(key.public_key())) | {"kid": "key-1"}]
        body = json.dumps({"keys": keys} if self.path == "/keys" else {"issuer": url, "jwks_uri": url + "/keys"}).encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body)


if sys.argv[1:] == ["serve"]:
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Documents)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain("tls-cert.pem", "tls-key.pem")
    server.socket = tls.wrap_socket(server.socket, server_side=True)
    url = f"https://127.0.0.1:{server.server_port}"
    print("Serving", url, flush=True)
    server.serve_forever()
else:
    for _ in range(8):
        claims = {"iss": os.environ["ISSUER"], "aud": "tableau:" + os.environ["SITE_LUID"], "sub": "ada@example.com",
                  "exp": int(time.time()) + 300, "jti": str(uuid.uuid4()), "scp": ["tableau:views:embed"]}
        print(jwt.encode(claims, key, algorithm="RS256", headers={"kid": "key-1"}))
