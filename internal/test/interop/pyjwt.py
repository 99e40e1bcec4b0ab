"""Signs or verifies one direct-trust token with PyJWT, and prints the result as JSON."""
import datetime
import json
import sys

import jwt

given = json.loads(sys.argv[1])
if "token" in given:
    result = jwt.decode(given["token"], given["secret"], algorithms=["HS256"], audience="tableau", issuer=given["clientID"])["sub"]
else:
    expiry = datetime.datetime.now(datetime.timezone.utc) + datetime.timedelta(minutes=5)
    result = jwt.encode({**given["claims"], "exp": expiry}, given["secret"], algorithm="HS256", headers=given["header"])
print(json.dumps(result))
