import http.server
import os
import sys
import threading
import time
import zipfile

import openpyxl
import pytest

from tests.hosts.libreoffice.books import CALL, CALL_PRICE, edit_parts, python, write_book
from xlbondopt.cli import main
from xlbondopt.hosts.libreoffice import basic
from xlbondopt.hosts.libreoffice.locate import OVERRIDE

live = pytest.mark.libreoffice
posix = pytest.mark.skipif(os.name != "posix", reason="needs links and shell scripts")


@pytest.fixture
def source(tmp_path):
    return write_book(tmp_path / "in.xlsx", {"A1": f"={CALL}"})


@pytest.fixture
def target(tmp_path):
    return tmp_path / "out.xlsx"


def calc(source, target, *options):
    return main(["calc", str(source), "--out", str(target), *options])


def sheet(path, *, data_only=True):
    return openpyxl.load_workbook(path, data_only=data_only).worksheets[0]


def stand_in(tmp_path, monkeypatch, script):
    program = tmp_path / "soffice"
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setenv(OVERRIDE, str(program))


@live
def test_a_stale_value_is_replaced_under_odd_names_and_in_is_untouched(tmp_path, monkeypatch, capsys):
    folder = tmp_path / "Zoë's 100% #1"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    source = write_book(folder / "-a b&c.xlsx", {"A1": f"=[1]!{CALL}"})
    edit_parts(source, lambda _, content: content.replace(b"<v>0</v>", b"<v>99</v>"))
    before, target = source.read_bytes(), folder / "é; ü.XLSX"
    target.write_text("old")
    assert calc(f"./{source.name}", target.name, "--force") == 0
    assert sheet(target)["A1"].value == CALL_PRICE
    assert sheet(target, data_only=False)["A1"].value == f"={CALL}"
    assert source.read_bytes() == before
    assert set(folder.iterdir()) == {source, target}
    assert "No cell is in error" in capsys.readouterr().out


@live
def test_cells_in_error_are_listed_with_their_reasons(tmp_path, target, capsys):
    book = openpyxl.Workbook()
    book.active.append([f"={CALL}", "=NOSUCH(1)"])
    other = book.create_sheet("Q1 book")
    for row in ([0.135, "=BONDOPT_BLACK(95.98,100,2.5,A1:A2,0.05)"], [13.5], ["=1/0"]):
        other.append(row)
    book.save(tmp_path / "in.xlsx")
    assert calc(tmp_path / "in.xlsx", target) == 1
    why = python("BONDOPT_BLACK", 95.98, 100, 2.5, 13.5, 0.05, None, "why")
    assert capsys.readouterr().out.splitlines()[1:] == [
        "The result of 'Q1 book'!B1 now fills B1:B2.",
        "3 cells in error:",
        "  Sheet!B1  #NAME?",
        f"  'Q1 book'!B2  #NUM!  {why}",
        "  'Q1 book'!A3  #DIV/0!",
    ]
    saved = openpyxl.load_workbook(target, data_only=True)["Q1 book"]["B2"]
    assert (saved.value, saved.data_type) == ("#NUM!", "e")


@live
def test_no_macro_of_an_ods_workbook_runs(source, tmp_path, target):
    mark, ods = tmp_path / "ran", tmp_path / "in.ods"
    assert calc(write_book(source, {"A1": f"={CALL}", "A2": "=12345"}), ods) == 0
    code = f'Function MINE()\nOpen "{mark}" For Output As #1\nClose #1\nMINE = 7\nEnd Function'
    namespace = 'xmlns:library="http://openoffice.org/2000/library"'
    library = 'library:name="Standard"'
    added = {
        "Basic/Standard/Mine.xml": basic.module_file("Mine", code),
        "Basic/Standard/script-lb.xml": f'<library:library {namespace} {library}><library:element library:name="Mine"/>'
        "</library:library>",
        "Basic/script-lc.xml": f'<library:libraries {namespace}><library:library {library} library:link="false"/>'
        "</library:libraries>",
    }
    entries = "".join(f'<manifest:file-entry manifest:full-path="{n}" manifest:media-type="text/xml"/>' for n in added)
    on_load = (
        '<office:scripts><office:event-listeners><script:event-listener script:language="ooo:script" '
        'script:event-name="dom:load" xlink:type="simple" '
        'xlink:href="vnd.sun.star.script:Standard.Mine.MINE?language=Basic&amp;location=document"/>'
        "</office:event-listeners></office:scripts>"
    )

    def add_macro(_, content):
        content = content.replace(b"</manifest:manifest>", f"{entries}</manifest:manifest>".encode())
        return content.replace(b"<office:scripts/>", on_load.encode()).replace(b"of:=12345", b"of:=MINE()")

    assert calc(edit_parts(ods, add_macro, **added), target) == 1
    assert [cell.value for cell in sheet(target)["A"]] == [CALL_PRICE, "#VALUE!"]
    assert not mark.exists()


@live
def test_no_link_is_followed(tmp_path, target):
    requests = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def parse_request(self):
            requests.append(self.raw_requestline)
            return False

    other = write_book(tmp_path / "other.xlsx", {"A1": 777})
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        cells = {
            "A1": f'=_xlfn.WEBSERVICE("{url}/service")',
            "A2": f"""=INDIRECT("'{other.as_uri()}'#$Sheet1.A1")""",
            "A3": f'=DDE("soffice","{other}","A1")',
            "A4": "=[1]Sheet1!A1",
        }
        source = add_link(write_book(tmp_path / "in.xlsx", cells), other.as_uri(), cached=5)
        calc(source, target)
        server.shutdown()
    values = [cell.value for cell in sheet(target)["A"]]
    assert requests == []
    assert 777 not in values
    assert values[3] == 5


def add_link(path, url, cached):
    from openpyxl.packaging.relationship import Relationship
    from openpyxl.workbook.external_link import external as x

    data = x.ExternalSheetData(sheetId=0, row=[x.ExternalRow(r=1, cell=[x.ExternalCell(r="A1", v=str(cached))])])
    link = x.ExternalLink(x.ExternalBook(x.ExternalSheetNames(["Sheet1"]), (), x.ExternalSheetDataSet([data]), "rId1"))
    link.file_link = Relationship(type="externalLinkPath", Target=url, TargetMode="External", Id="rId1")
    book = openpyxl.load_workbook(path)
    book._external_links.append(link)
    book.save(path)
    return path


def test_an_existing_file_is_kept_without_force(source, target, capsys):
    target.write_text("mine")
    assert calc(source, target) == 2
    assert target.read_text() == "mine"
    assert "--force" in capsys.readouterr().err


@posix
@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_in_is_never_the_target(source, target, link, capsys):
    before = source.read_bytes()
    if link:
        link(source, target)
    assert calc(source, target if link else source, "--force") == 2
    assert source.read_bytes() == before
    assert "never changed" in capsys.readouterr().err


def cut_a_sheet(path):
    edit_parts(path, lambda name, content: content[:-40] if "sheet1" in name else content)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: path.unlink(), "does not exist"),
        (lambda path: (path.unlink(), path.mkdir()), "is a folder"),
        (lambda path: path.write_bytes(b""), "damaged"),
        (lambda path: path.write_text("a,b\n1,2"), "not an .xlsx"),
        (lambda path: path.write_bytes(path.read_bytes()[:2000]), "damaged"),
        (lambda path: path.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600)), "password"),
        (lambda path: zipfile.ZipFile(path, "w").close(), "not an .xlsx"),
        (cut_a_sheet, "damaged"),
    ],
)
def test_a_bad_workbook_is_refused_by_name(source, target, damage, message, capsys):
    damage(source)
    assert calc(source, target) == 2
    said = capsys.readouterr().err
    assert message in said
    assert source.name in said
    assert not target.exists()


def test_a_format_that_is_not_written_is_refused(source, tmp_path, capsys):
    assert calc(source, tmp_path / "out.csv") == 2
    assert ".xlsx or .ods" in capsys.readouterr().err


@pytest.mark.parametrize("seconds", ["0", "-1", "nan", "soon"])
def test_the_time_limit_is_a_positive_number(source, target, seconds, capsys):
    with pytest.raises(SystemExit, match="2"):
        calc(source, target, f"--timeout={seconds}")
    assert "positive number" in capsys.readouterr().err


def test_without_libreoffice_it_says_how_to_get_it(source, target, monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv(OVERRIDE, raising=False)
    monkeypatch.setattr("xlbondopt.hosts.libreoffice.locate._usual_places", lambda _: [])
    assert calc(source, target) == 2
    assert "apt install libreoffice-calc" in capsys.readouterr().err


@posix
def test_libreoffice_that_exits_with_0_after_failing(source, target, tmp_path, monkeypatch, capsys):
    stand_in(tmp_path, monkeypatch, "echo no such luck")
    assert calc(source, target) == 2
    assert "no such luck" in capsys.readouterr().err
    assert not target.exists()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_time_limit_ends_libreoffices_children_too_and_keeps_out(source, target, tmp_path, monkeypatch, capsys):
    stand_in(tmp_path, monkeypatch, f"sleep 600 & echo $! > '{tmp_path}/pid'; wait")
    target.write_text("mine")
    assert calc(source, target, "--force", "--timeout", "2") == 2
    assert "after 2 s" in capsys.readouterr().err
    assert target.read_text() == "mine"
    command = tmp_path.joinpath("/proc", (tmp_path / "pid").read_text().strip(), "cwd")
    for _ in range(100):
        if not command.exists():
            break
        time.sleep(0.05)
    assert not command.exists()
