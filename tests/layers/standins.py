"""An agency's server, on loopback: plain files, ArcGIS, WFS and OGC API, each with its paging."""

import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

START = 1_782_900_000_000


def fire(number, **more):
    properties = {
        "OBJECTID": number,
        "IrwinID": f"{{ID-{number}}}",
        "IncidentName": f"Fire {number}",
        "IncidentSize": 1 + number % 400,
        "PercentContained": None,
        "IncidentTypeCategory": "WF",
        "POOState": ["US-CA", "US-OR"][number % 2],
        "FireDiscoveryDateTime": START,
        "ModifiedOnDateTime_dt": START + 60_000 * (number % 600),
    }
    point = {"type": "Point", "coordinates": [-122 + number % 100 / 10, 36 + number // 100 % 100 / 10]}
    return {"type": "Feature", "id": number, "geometry": point, "properties": properties | more}


def collection(features, **more):
    return json.dumps({"type": "FeatureCollection", **more, "features": features}).encode()


class Agency(ThreadingHTTPServer):
    """`fault(handler, start)` may answer in its place, and says whether it did."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.host = f"127.0.0.1:{self.server_port}"
        self.fires = [fire(number) for number in range(25)]
        self.fault = None
        self.asked = []

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.05,)).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def reply(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)
        return True

    def do_GET(self):
        url = urlsplit(self.path)
        query = {name.lower(): value for name, value in parse_qsl(url.query)}
        start = int(query.get("resultoffset") or query.get("startindex") or query.get("offset") or 0)
        self.server.asked.append((self.path, self.headers.get("If-None-Match")))
        if self.server.fault and self.server.fault(self, start):
            return
        fires = self.server.fires
        page, is_more = fires[start : start + 10], start + 10 < len(fires)
        if url.path.endswith("/query"):
            body = collection(page, properties={"exceededTransferLimit": is_more})
        elif url.path.endswith("/wfs"):
            body = collection(
                page, numberMatched="unknown" if "count" in query else len(fires), numberReturned=len(page)
            )
        elif url.path.endswith("/items"):
            body = collection(page, links=[{"rel": "next", "href": f"items?offset={start + 10}"}] * is_more)
        else:
            body = collection(fires)
        tag = f'"{hashlib.sha256(body).hexdigest()}"'
        self.reply(304) if self.headers.get("If-None-Match") == tag else self.reply(200, body, ETag=tag)

    def log_message(self, *_):
        pass
