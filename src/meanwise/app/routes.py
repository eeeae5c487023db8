"""The page, and the few requests that it makes."""

import mimetypes
import time
from dataclasses import asdict
from typing import Any

from flask import Flask, Response, abort, render_template, request, send_file
from werkzeug.utils import secure_filename

from meanwise.app.choices import TABLE
from meanwise.app.controls import Controls
from meanwise.app.downloads import DOWNLOADS, REPORT
from meanwise.app.parts import MOST_LISTED
from meanwise.app.runs import Runs
from meanwise.app.tab import State, Tab
from meanwise.app.uploads import EXAMPLE, FIRST, Uploads
from meanwise.base.errors import InputError, counted, listing, without_ancestry
from meanwise.base.faults import describe_fault
from meanwise.base.limits import limit
from meanwise.base.text import printable, shortened
from meanwise.coda.geometries import GEOMETRIES

_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}
_OF_THE_PAGE = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
    "frame-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)
_OF_A_REPORT = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'self'"
)


def _with_headers(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", _OF_THE_PAGE)
    response.headers["Cache-Control"] = "no-store"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response


def _new_app() -> Flask:
    for suffix, kind in _TYPES.items():  # On Windows the registry would be asked, and may be wrong.
        mimetypes.add_type(kind, suffix)
    app = Flask(__name__)
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters |= {"text": printable, "shortened": shortened, "listing": listing}
    app.jinja_env.filters["column_name"] = lambda name: shortened(without_ancestry(name), 48)
    app.jinja_env.globals |= {
        "counted": counted,
        "GEOMETRIES": GEOMETRIES,
        "DOWNLOADS": DOWNLOADS,
        "REPORT": REPORT,
        "TABLE": TABLE,
        "EXAMPLE": EXAMPLE,
        "MOST_LISTED": MOST_LISTED,
    }
    app.after_request(_with_headers)
    return app


def create_app(uploads: Uploads, runs: Runs) -> Flask:
    """It trusts whoever reaches it: see `Guard`."""
    app = _new_app()

    @app.get("/")
    def page() -> str:
        state = State(files={TABLE: FIRST} if FIRST in uploads else {})
        return render_template("page.html", state=asdict(state), most_bytes=limit("FILE_BYTES"))

    @app.post("/files")
    def upload() -> dict[str, str]:
        size = max(request.args.get("size", 0, int), request.content_length or 0)
        try:
            return {"key": uploads.add(request.args.get("name", ""), size, request.stream)}
        except InputError as error:
            return {"refusal": printable(error)}

    @app.post("/steps")
    def steps() -> dict[str, Any]:
        sent = request.get_json()
        try:
            tab = Tab(State(**sent["state"]), uploads, runs)
            for change in sent["changes"]:
                tab.change(**change)
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            abort(400, describe_fault(error))
        plan, run = tab.plan, tab.run
        # Asked once, so that a task which ends while the page is being drawn is not missed.
        is_busy = run is not None and run.running is not None
        controls = Controls(plan, tab.state.search)
        html = render_template(
            "steps.html", state=tab.state, plan=plan, controls=controls, run=run, is_busy=is_busy
        )
        return {"state": asdict(tab.state), "html": html, "busy": is_busy}

    @app.get("/runs/<key>/progress")
    def progress(key: str) -> dict[str, Any]:
        if (task := (runs.get(key) or abort(404)).running) is None:
            return {"busy": False}
        name, done, total = task.stage
        seconds = int(time.monotonic() - task.began)
        stage = shortened(name, 120)
        return {"busy": True, "stage": stage, "done": done, "total": total, "seconds": seconds}

    @app.get("/runs/<key>/<name>")
    def download(key: str, name: str) -> Response:
        run = runs.get(key)
        if run is None or not run.has(name):
            abort(404)
        stem = secure_filename(run.choices.files[TABLE].name.partition(".")[0])[:60] or "meanwise"
        response = send_file(run.folder / name, download_name=f"{stem}-{name}")
        response.headers["Content-Security-Policy"] = _OF_A_REPORT
        return response

    return app
