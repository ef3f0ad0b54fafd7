"""The server's HTTP interface, as a user's script would call it."""
import hashlib
import http.client
import json
import ssl
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Mapping, Optional
from urllib.parse import quote, urlsplit

from .waiting import TIMEOUT_S, wait_until


@dataclass
class Response:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self) -> str:
        return self.body.decode()

    def json(self) -> Any:
        return json.loads(self.body)


@dataclass
class Client:
    url: str
    token: Optional[str] = None
    fingerprint: Optional[str] = None  # Of the certificate, which https needs.

    def _connect(self) -> http.client.HTTPConnection:
        parts = urlsplit(self.url)
        if parts.scheme == "http":
            return http.client.HTTPConnection(parts.netloc, timeout=TIMEOUT_S)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname = False
        context.verify_mode = ssl.CERT_NONE  # The fingerprint below is the check.
        connection = http.client.HTTPSConnection(parts.netloc, timeout=TIMEOUT_S, context=context)
        connection.connect()
        certificate = connection.sock.getpeercert(binary_form=True) or b""
        assert hashlib.sha256(certificate).hexdigest() == self.fingerprint
        return connection

    def request(self, method: str, path: str, body: object = None,
                headers: Optional[Mapping[str, str]] = None) -> Response:
        """Returns any status. Sends bytes and text as they are, and any other body as JSON."""
        sent = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        if body is not None and not isinstance(body, (bytes, str)):
            body = json.dumps(body)
            sent["Content-Type"] = "application/json"
        with closing(self._connect()) as connection:
            connection.request(method, path, body.encode() if isinstance(body, str) else body,
                               {**sent, **(headers or {})})
            response = connection.getresponse()
            return Response(response.status, response.headers, response.read())

    def call(self, method: str, path: str, body: object = None) -> Any:
        """Returns the JSON of an answer that must be a success."""
        response = self.request(method, path, body)
        assert response.status < 300, f"{method} {path}: {response.status} {response.text}"
        return response.json()

    def get(self, path: str) -> Any:
        return self.call("GET", path)

    def post(self, path: str, body: object = None) -> Any:
        return self.call("POST", path, body)

    def get_all(self, path: str, key: str) -> list[Any]:
        """The list under `key`, from every page."""
        items: list[Any] = []
        while True:
            page = self.get(f"{path}{'&' if '?' in path else '?'}limit=1000&offset={len(items)}")
            items += page[key]
            if not page[key] or len(items) >= page["total"]:
                return items


class Job:
    def __init__(self, http: Client, name: str):
        self.http = http
        self.name = name
        self.path = f"/api/v1/jobs/{quote(name, safe='')}"

    def status(self) -> Any:
        return self.http.get(self.path)

    def best(self) -> Any:
        return self.http.get(f"{self.path}/best")

    def pause(self) -> Any:
        return self.http.post(f"{self.path}/pause")

    def resume(self) -> Any:
        return self.http.post(f"{self.path}/resume")

    def cancel(self) -> Any:
        return self.http.post(f"{self.path}/cancel")

    def generations(self) -> list[Any]:
        return self.http.get_all(f"{self.path}/generations", "generations")

    def individuals(self) -> list[Any]:
        return self.http.get_all(f"{self.path}/individuals?role=all&order=id", "individuals")

    def mileage(self, individual: int) -> list[Any]:
        return self.http.get_all(f"{self.path}/individuals/{individual}/mileage", "runs")

    def gene_pool(self) -> dict[str, Any]:
        """All that must be equal between two finished trainings of one job."""
        status = self.status()
        outcome = {key: status[key] for key in ("generations", "runs", "champion", "baseline")}
        return {**outcome, "individuals": self.individuals()}

    def wait_for(self, state: str = "finished", timeout_s: float = 2 * TIMEOUT_S) -> Any:
        """Returns the status. Sits out a server whose database is away."""
        def reached() -> Any:
            response = self.http.request("GET", self.path)
            if response.status == 503:
                return None
            assert response.status == 200, response.text
            status = response.json()
            assert status["state"] == state or status["state"] != "failed", status["reason"]
            return status if status["state"] == state else None

        return wait_until(reached, timeout_s, f"job {self.name} to be {state}")
