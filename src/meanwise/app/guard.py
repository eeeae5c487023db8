"""Only our own page may use the server: not another site, and not another user of the computer."""

import secrets
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

_REFUSAL = b"Refused. Open the whole address that 'meanwise app' printed.\n"


def _is_from_our_page(request: WSGIEnvironment) -> bool:
    """A foreign Host is how a site would come by pointing its own name at this computer."""
    port, host = request["SERVER_PORT"], request.get("HTTP_HOST")
    suffix = "" if port == "80" else f":{port}"
    if host not in (f"127.0.0.1{suffix}", f"localhost{suffix}"):
        return False
    return request.get("HTTP_ORIGIN") in (None, f"http://{host}")


class Guard:
    """It passes on the requests whose path begins with the token.

    The token is in the path and not in a cookie, which would be sent to every other local port.
    """

    def __init__(self, app: WSGIApplication, token: str) -> None:
        self._app, self._prefix = app, f"/{token}"

    def __call__(self, request: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        path, length = request["PATH_INFO"], len(self._prefix)
        has_token = secrets.compare_digest(path[:length].encode(), self._prefix.encode())
        if not (
            has_token and path[length : length + 1] in ("", "/") and _is_from_our_page(request)
        ):
            respond("403 Forbidden", [("Content-Type", "text/plain; charset=utf-8")])
            return [_REFUSAL]
        request["SCRIPT_NAME"], request["PATH_INFO"] = self._prefix, path[length:]
        return self._app(request, respond)
