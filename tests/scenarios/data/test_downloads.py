"""Downloads, from a loopback server that refuses, breaks off and lies."""

import hashlib
import time
from email.utils import formatdate

import pytest

from cl_eeg.scenarios.downloads.download import MOST_REQUESTS, GitHub
from tests.scenarios.data.planting import refused

pytestmark = pytest.mark.usefixtures("server")


def publish(server, count):
    """Serve this many files, and return their checksums."""
    server.folder = "data"
    server.files = {f"a b/{number}.csv": bytes([number]) * 1000 for number in range(count)}
    return {name: hashlib.sha256(body).hexdigest() for name, body in server.files.items()}


def download(sums, folder):
    GitHub("owner/repository", "commit", "data").download(sums, folder)


def saved(folder):
    files = (file for file in folder.rglob("*") if file.is_file())
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def test_files_share_one_connection_and_show_progress(server, tmp_path, capsys):
    download(publish(server, 3), tmp_path)
    assert (saved(tmp_path), len(server.ports), server.waited) == (server.files, 1, [])
    assert capsys.readouterr() == ("", "".join(f"Downloading {n}.csv\n" for n in range(3)))
    (tmp_path / "plain").touch()
    assert (tmp_path / "a b/0.csv").stat().st_mode == (tmp_path / "plain").stat().st_mode


@pytest.mark.parametrize("count", [1, MOST_REQUESTS + 1])
def test_refusals_and_a_cut_connection_are_outlasted(server, tmp_path, count):
    later = formatdate(time.time() + 100, usegmt=True)
    server.faults = [(503, {}), "cut", (429, {"Retry-After": "30"}), (429, {"Retry-After": later})]
    server.faults.append((502, {"Retry-After": "soon"}))
    download(publish(server, count), tmp_path)
    assert (saved(tmp_path), len(server.asked)) == (server.files, 6)
    assert server.waited == [1, 2, 30, pytest.approx(80, abs=20), 16]


@pytest.mark.parametrize(
    ("change", "message", "requests"),
    [
        ({"cut": {"a b/0.csv"}}, "cannot download .*500 more expected", 6),
        ({"faults": [(503, {})] * 9}, "503.* fetch the files yourself", 6),
        ({"faults": [(429, {"Retry-After": "3600"})]}, "asks for a wait of 3600 s", 1),
        ({"files": {"a b/0.csv": b"other"}}, "wrong checksum", 1),
        ({"files": {}}, "404", 1),
        ({"claimed": 2**40}, "the limit is 16 GiB", 1),
    ],
)
def test_a_failed_download_leaves_nothing(server, tmp_path, change, message, requests):
    sums = publish(server, 1)
    vars(server).update(change)
    with refused(message):
        download(sums, tmp_path)
    assert (saved(tmp_path), len(server.asked)) == ({}, requests)


@pytest.mark.parametrize(("content", "message"), [(b"other", "wrong checksum"), (None, "lacks")])
def test_each_file_of_an_archive_is_checked(server, tmp_path, content, message):
    sums = publish(server, MOST_REQUESTS + 1)
    good = dict(list(server.files.items())[:2])
    server.files = good | {"unasked.txt": b"text"} | ({"a b/2.csv": content} if content else {})
    with refused(message):
        download(sums, tmp_path)
    assert saved(tmp_path) == good
