"""The real server: whom it answers, and what it leaves behind."""

import http.client
import json
import os
import signal
import socket
import stat
import sys
from urllib.parse import quote, urlsplit

import psutil
import pytest
from serving import served
from support import GLASS, wait_for


def ask(address, path, headers=(), body=None):
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    connection.request("GET" if body is None else "POST", path, body, dict(headers))
    with connection.getresponse() as response:
        answer = response.status, response.read()
    connection.close()
    return answer


def check_guards(address):
    home, own = urlsplit(address).path, urlsplit(address).netloc
    upload = f"{home}files?name=a.csv"
    assert len(home) > 32
    for path in "/", "/static/app.js", home[:-2] + "/", home[:-1] + "x/", "/%C3%A9" + home:
        assert ask(address, path)[0] == 403
    assert ask(address, "/files?name=a.csv", body=b"a,b")[0] == 403
    for headers in (
        {"Host": "example.org"},
        {"Host": own.replace("127.0.0.1", "127.0.0.1.example.org")},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://example.org"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ):
        assert ask(address, home, headers)[0] == ask(address, upload, headers, b"a,b")[0] == 403
    for headers in {}, {"Origin": f"http://{own}"}, {"Host": own.replace("127.0.0.1", "localhost")}:
        assert ask(address, home, headers)[0] == 200
    assert ask(address, f"{home}static/..%2Fguard.py")[0] == 404


def check_uploads(address, folder):
    upload = f"{urlsplit(address).path}files?name={quote('../../escape.csv', '')}"
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    refusal = json.loads(ask(address, upload, body=b"x" * 1001)[1])["refusal"]
    assert "escape.csv in bytes (1,001) is past the limit of 1,000" in refusal
    assert not list(folder.iterdir())
    key = json.loads(ask(address, upload, body=b"a,b")[1])["key"]
    assert [(own.name, own.read_bytes()) for own in folder.iterdir()] == [(key, b"a,b")]


def test_it_answers_only_its_own_page_and_ctrl_c_leaves_nothing(tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    (browser := tmp_path / "browser").write_text(f'#!/bin/sh\necho "$1" > {tmp_path}/opened\n')
    browser.chmod(0o700)
    with served(TMPDIR=temporary, BROWSER=browser, MEANWISE_MAX_FILE_BYTES=1000) as started:
        server, address = started
        listening = psutil.Process(server.pid).net_connections()
        assert {own.laddr.ip for own in listening} == {"127.0.0.1"}
        check_guards(address)
        check_uploads(address, *temporary.iterdir())
        wait_for(tmp_path / "opened")
        assert (tmp_path / "opened").read_text().strip() == address
        os.killpg(server.pid, signal.SIGINT)
        assert server.communicate(timeout=60)[1] == ""  # Its workers too have closed the pipe.
    assert (server.returncode, list(temporary.iterdir())) == (0, [])


def test_it_leaves_nothing_even_if_it_is_killed(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with served(GLASS, "--no-browser", "--port", port, TMPDIR=tmp_path) as (server, address):
        assert urlsplit(address).port == port
        assert b'"table": "first"' in ask(address, urlsplit(address).path)[1]
        server.kill()
        server.communicate(timeout=60)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("module", ["flask", "waitress"])
def test_without_the_extra_one_message_says_what_to_install(module, run, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    assert run("app", status=2) == "Error: The app needs an extra: pip install 'meanwise[app]'.\n"


def test_a_missing_file_or_a_port_in_use_is_named(run):
    assert "There is no file none.csv" in run("app none.csv", status=2)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Cannot listen on port {port}" in run("app --port", port, status=2)
