"""The app for its tests: as the real command, or in this process with no server."""

import html
import json
import os
import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from meanwise.app.jobs import JOBS
from meanwise.app.routes import create_app
from meanwise.app.runs import Runs
from meanwise.app.tab import State, Tab
from meanwise.app.uploads import Uploads
from meanwise.app.workers import Task


@contextmanager
def served(*words, **environment):
    """The process of `meanwise app`, and the address that it printed."""
    with subprocess.Popen(
        [sys.executable, "-m", "meanwise", "app", *map(str, words)],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as server:
        try:
            yield server, server.stdout.readline().split()[-1]
        finally:
            server.terminate()


class WorkersAtOnce:
    def start(self, job, *arguments):
        return Task("done", outcome=JOBS[job](*arguments, lambda *stage: None))


class Visitor:
    """It sends what the page's script does, and keeps what comes back."""

    def __init__(self, folder):
        self.uploads, self.runs = Uploads(folder, None), Runs(folder, WorkersAtOnce())
        self.client = create_app(self.uploads, self.runs).test_client()
        self.state, self.html = {}, ""

    def post(self, *changes):
        return self.client.post("/steps", json={"state": self.state, "changes": changes})

    def change(self, *changes):
        answer = self.post(*changes).json
        self.state, self.html = answer["state"], answer["html"]

    def upload(self, path, role="table"):
        name, content = Path(path).name, Path(path).read_bytes()
        sent = self.client.post("/files", query_string={"name": name}, data=content)
        self.change({"do": "file", "role": role, "key": sent.json["key"]})

    def set(self, **options):
        words = {name: [own] if isinstance(own, str) else own for name, own in options.items()}
        self.change({"do": "set", "words": words})

    def untick(self, *columns):
        names = self.tab.plan.table.columns
        self.change(*({"do": "tick", "on": False, "column": j, "name": names[j]} for j in columns))

    def press(self, label):
        """The last button whose label begins so."""
        buttons = re.findall(r"<button [^>]*data-changes='([^']*)'[^>]*>([^<]*)", self.html)
        found = [own for own, text in buttons if html.unescape(text).startswith(label)]
        assert found, f"No '{label}' among {[text for _, text in buttons]}"
        self.change(*json.loads(found[-1]))

    @property
    def tab(self):
        return Tab(State(**self.state), self.uploads, self.runs)

    @property
    def text(self):
        return " ".join(html.unescape(re.sub(r"<[^>]*>", "", self.html)).split())

    @property
    def ticked(self):
        labels = re.findall(r'id="part-\d+"[^>]* checked> ([^<]*)', self.html)
        return list(map(html.unescape, labels))

    def download(self, name):
        self.change({"do": "export", "name": name})
        with self.client.get(f"/runs/{self.state['run']}/{name}") as response:
            assert response.status_code == 200, self.text
            return response.data
