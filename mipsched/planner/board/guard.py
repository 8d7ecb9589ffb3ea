"""Lets only the user's own page in: by the token, and by the Host and Origin of each request."""

import secrets

from flask import Flask, Response, request

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def guard(app: Flask, token: str, port: int) -> None:
    """Turn away every other request. The token in the address sets a cookie that stands for it."""
    # Browsers send a host's cookies to all its ports, so each board names its own.
    hosts, cookie = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}, f"mipsched-board-{port}"

    def is_token(given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), token.encode())

    @app.before_request
    def admit() -> Response | None:
        host, site = request.headers.get("Host"), request.headers.get("Sec-Fetch-Site", "none")
        is_ours = host in hosts and request.headers.get("Origin", f"http://{host}") == f"http://{host}"
        has_cookie = is_token(request.cookies.get(cookie)) and site in ("none", "same-origin")
        if is_ours and (has_cookie or is_token(request.args.get("token"))):
            return None
        return Response("Open the address that mipsched board printed.\n", 403, mimetype="text/plain")

    @app.after_request
    def seal(response: Response) -> Response:
        response.headers.update(_HEADERS)
        if response.status_code != 403 and is_token(request.args.get("token")):
            response.set_cookie(cookie, token, httponly=True, samesite="Strict")
        return response
