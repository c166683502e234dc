"""An authenticator app, and an OpenID Connect provider on loopback."""

import base64
import hashlib
import hmac
import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
from django.test import Client

from tests.support import PASSWORD, send

LOGIN = "/accounts/login/"


def code_from(key, steps_ahead=0):
    """RFC 6238, with its defaults."""
    step = int(time.time()) // 30 + steps_ahead
    digest = hmac.digest(base64.b32decode(key), step.to_bytes(8), "sha1")
    return f"{(int.from_bytes(digest[digest[-1] % 16 :][:4]) % 2**31) % 10**6:06d}"


def with_password(user):
    client = Client()
    send(client, LOGIN, login=user.email, password=PASSWORD)
    return client


def turn_on_two_factor(user):
    """Gives the user's session, and the key for their app."""
    client = with_password(user)
    send(client, "/accounts/confirm/", password=PASSWORD)
    key = client.get("/accounts/two-factor/on/").context["form"].secret
    client.post("/accounts/two-factor/on/", {"code": code_from(key)})
    return client, key


class _Provider(BaseHTTPRequestHandler):
    def do_GET(self):
        state, address = self.server.state, urlsplit(self.path)
        if address.path == "/authorize":
            state.asked = dict(parse_qsl(address.query))
            answer = {"error": "access_denied"} if state.denies else {"code": "granted"}
            self.send_response(302)
            self.send_header(
                "Location", f"{state.asked['redirect_uri']}?{urlencode(answer | {'state': state.asked['state']})}"
            )
            self.end_headers()
        elif address.path == "/userinfo":
            self._answer(state.userinfo or state.claims)
        elif state.discovery:
            self._answer(*state.discovery)
        else:
            ends = {"authorization": "authorize", "token": "token", "userinfo": "userinfo"}
            found = {f"{name}_endpoint": f"{state.url}/{path}" for name, path in ends.items() if name != state.lacks}
            self._answer({"issuer": state.url, "jwks_uri": f"{state.url}/keys", **found})

    def do_POST(self):
        state = self.server.state
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        proof = base64.urlsafe_b64encode(hashlib.sha256(sent["code_verifier"].encode()).digest()).rstrip(b"=")
        if (sent["client_secret"], proof.decode()) != (state.secret, state.asked["code_challenge"]):
            return self._answer({"error": "invalid_client"}, 401)
        claims = {"iss": state.url, "aud": state.audience, "exp": time.time() + 600, **state.claims}
        return self._answer({"access_token": "access", "id_token": jwt.encode(claims, "k" * 32)})

    def _answer(self, body, status=200):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *arguments):
        pass


@contextmanager
def sign_on_provider():
    """It signs in whoever its `claims` name, without asking."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Provider) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        server.state = state = SimpleNamespace(
            url=url, secret="$made up", audience="quantifier", denies=False, claims={}
        )
        state.userinfo = state.discovery = state.lacks = None  # for a provider that is unusual, or broken
        state.environment = {
            "QUANTIFIER_OIDC_URL": url,
            "QUANTIFIER_OIDC_NAME": "County login",
            "QUANTIFIER_OIDC_CLIENT_ID": state.audience,
            "QUANTIFIER_OIDC_CLIENT_SECRET": state.secret,
            "QUANTIFIER_OIDC_TRUSTED_DOMAINS": "trusted.example.org",
        }
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield state
        finally:
            server.shutdown()
