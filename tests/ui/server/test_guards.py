"""Who may talk to the workbench, what they may send, and what it will hand out."""

import pytest

from weldscan.ui._folder import fit_name
from weldscan.ui.server import _guards

HOME = "http://127.0.0.1:8123"


@pytest.mark.parametrize("path", ["/", "/start", "/the-toke/", "/the-token2/start", "/é/", "/x/the-token/start"])
def test_nothing_answers_without_the_token(client, path):
    refusal = client.get(HOME + path)
    assert refusal.status_code == 403
    assert "the-token" not in refusal.text + str(refusal.headers)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"origin": HOME}, 200),
        ({"host": "localhost:8123", "origin": "http://localhost:8123"}, 200),
        ({"host": "rebound.example:8123"}, 403),
        ({"host": "127.0.0.1:8124"}, 403),
        ({"origin": "http://elsewhere.example"}, 403),
        ({"origin": "http://127.0.0.1:8124"}, 403),
        ({"origin": "null"}, 403),
    ],
)
def test_only_our_own_host_and_origin_are_served(client, folder, headers, status):
    assert client.post("entries", json={"kind": "scan", "name": "a.stl"}, headers=headers).status_code == status
    assert len(folder.entries()) == (status == 200)


def test_the_page_may_load_nothing_from_elsewhere_and_cannot_be_framed(client):
    policy = client.get("").headers["content-security-policy"]
    assert "default-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy


@pytest.mark.parametrize("body", [bytes(1001), iter([bytes(600), bytes(600)])], ids=["declared", "undeclared"])
def test_too_long_an_upload_is_refused_and_leaves_nothing(client, folder, monkeypatch, body):
    monkeypatch.setattr(_guards, "MOST_SCAN_BYTES", 1000)
    number = client.post("entries", json={"kind": "scan", "name": "a.stl"}).json()
    assert client.put(f"entries/{number}/input", content=body).status_code == 413
    assert list(folder.entry(number).scan.parent.iterdir()) == []
    assert client.put(f"entries/{number}/input", content=bytes(1000)).status_code == 200


def test_an_upload_that_would_fill_the_disk_is_refused(client, monkeypatch):
    monkeypatch.setattr(_guards, "_SPARE_DISK_BYTES", 10**18)
    refusal = client.put("attachments", params={"name": "logo.png"}, content=b"12")
    assert (refusal.status_code, "no room" in refusal.text) == (507, True)


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (b"{", 400),
        (b"[1]", 400),
        (b'{"options": 3}', 400),
        (b'{"options": {"progress": "x"}}', 400),
        (b'{"options": {"thickness": {"a": 1}}}', 400),
        (b" " * (_guards.MOST_JSON_BYTES + 1), 413),
    ],
    ids=range(6),
)
def test_a_malformed_request_is_refused(client, body, status):
    assert client.post(f"entries/{client.add('a.stl', b'1')}/measure", content=body).status_code == status


def test_nothing_outside_the_entry_is_served(client, folder, tmp_path):
    number, private = client.add("page.html", b"<script>"), tmp_path / "private.txt"
    private.write_text("private")
    (folder.entry(number).path / "link.txt").symlink_to(private)
    for path in ("..%2F..%2Fprivate.txt", "%2E%2E/%2E%2E/private.txt", private, "link.txt", "input/page.html", "a%00"):
        assert client.get(f"entries/{number}/files/{path}").status_code == 404, path
    assert client.get("static/..%2F_folder.py").status_code == 404
    assert client.get(f"entries/{number}/files/entry.json").json()["name"] == "page.html"


@pytest.mark.parametrize("option", ["standard", "spectrum", "logo"])
def test_a_setting_cannot_name_a_file_outside(client, tmp_path, option):
    (tmp_path / "private.txt").write_text("private")
    for path in (str(tmp_path / "private.txt"), "../../private.txt"):
        refusal = client.post(f"entries/{client.add('a.stl', b'1')}/measure", json={"options": {option: path}})
        assert (refusal.status_code, "not in the workbench" in refusal.text) == (400, True)


@pytest.mark.parametrize("name", ["../../a.stl", "/a.stl", "..\\a.stl", "..", "", "ü" * 300 + ".stl", "a\nb\0.stl"])
def test_an_upload_stays_in_its_entry_whatever_its_name(client, folder, name):
    entry = folder.entry(client.add(name, b"1"))
    assert [path.read_bytes() for path in (entry.path / "input").iterdir()] == [b"1"]
    assert entry.scan.suffix == (".stl" if ".stl" in name else "")
    assert fit_name(entry.scan.name) == entry.scan.name


def test_earlier_results_bring_no_page_of_their_own(client):
    number = client.post("entries", json={"kind": "results", "name": "old"}).json()
    for name in ("report.html", "../view.json"):
        assert client.put(f"entries/{number}/input", params={"name": name}, content=b"1").status_code == 400


def test_a_folder_of_the_users_is_neither_listed_nor_removed(client, folder):
    (folder.path / "7").mkdir()
    assert client.delete("entries/7").status_code == 404
    assert client.add("a.stl", b"1") == 8
    assert client.delete("entries/8").status_code == 200
    assert client.get("entries").json() == []
    assert sorted(path.name for path in folder.path.iterdir()) == ["7", "attachments"]
