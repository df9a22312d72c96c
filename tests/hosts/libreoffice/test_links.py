"""A recalculation runs no macro of the workbook's and follows none of its links."""

import http.server
import threading

import openpyxl
import pytest

from tests.hosts.libreoffice.books import CALL, CALL_PRICE, edit_parts, write_book
from xlbondopt.hosts.libreoffice import basic
from xlbondopt.hosts.libreoffice.links import unlink_elements
from xlbondopt.hosts.libreoffice.recalc import recalculate


@pytest.fixture
def site():
    """The address of a web server of the test's own, and the requests that it gets."""
    requests = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def parse_request(self):
            requests.append(self.raw_requestline)
            return False

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", requests
        server.shutdown()


def column(source, target):
    recalculate(source, target, seconds=200)
    return openpyxl.load_workbook(target, data_only=True).worksheets[0]["A"]


@pytest.mark.libreoffice
def test_an_xlsx_workbook(site, tmp_path):
    url, requests = site
    other = write_book(tmp_path / "other.xlsx", {"A1": 777})
    cells = {
        "A1": f'=_xlfn.WEBSERVICE("{url}/service")',
        "A2": f"""=INDIRECT("'{other.as_uri()}'#$Sheet1.A1")""",
        "A3": f'=DDE("soffice","{other}","A1")',
        "A4": "=[1]Sheet1!A1",
        "A5": "=BONDOPT_BLACK([1]Sheet1!A1,1,0,0.1,0)",
        "A6": "=ISERROR(BONDOPT_BLACK(95,100,2,[1]Sheet1!B1,0))*1",
    }
    source = add_link(write_book(tmp_path / "in.xlsx", cells), other.as_uri(), cached=5)
    values = [cell.value for cell in column(add_linked_picture(source, f"{url}/logo.png"), tmp_path / "out.xlsx")]
    assert requests == []
    assert 777 not in values
    assert values[3:] == [5, 4, 1]  # the saved value; a call on it, struck at 1; an empty cell is no vol of 0


@pytest.mark.libreoffice
def test_an_ods_workbook(site, tmp_path):
    url, requests = site
    mark, ods = tmp_path / "ran", tmp_path / "in.ods"
    cells = {"A1": f"={CALL}", "A2": "=12345", "A3": f"{url}/page"}
    recalculate(write_book(tmp_path / "in.xlsx", cells), ods, seconds=200)
    frames = "".join(
        f'<draw:frame svg:width="1cm" svg:height="1cm"><draw:{kind} xlink:href="{url}/{kind}"/></draw:frame>'
        for kind in ("image", "object", "floating-frame")
    )
    linked_sheet = (
        f'<table:table table:name="Linked"><table:table-source xlink:href="{url}/sheet.ods"/>'
        f"<table:shapes>{frames}</table:shapes><table:table-column/><table:table-row><table:table-cell>"
        f'<table:cell-range-source table:name="A1" xlink:href="{url}/range.ods" table:last-column-spanned="1" '
        'table:last-row-spanned="1"/></table:table-cell></table:table-row></table:table>'
    )
    edit_parts(ods, lambda _, xml: xml.replace(b"</table:table>", f"</table:table>{linked_sheet}".encode()))
    ours, mine, hyperlink = column(add_a_macro(ods, mark), tmp_path / "out.xlsx")
    assert (ours.value, mine.value, hyperlink.hyperlink.target) == (CALL_PRICE, "#VALUE!", f"{url}/page")
    assert not mark.exists()
    assert requests == []


def test_what_an_ods_workbook_holds_itself_is_kept():
    kept = '<draw:image xlink:href="Pictures/1.png"/><draw:object xlink:href="./Object 1"/>'
    assert unlink_elements(f"{kept}<draw:image a='>' xlink:href='../logo.png'/>") == f"{kept}<draw:image a='>'/>"


def add_a_macro(path, mark):
    """It runs on loading, and from the cell that held =12345, and makes the file `mark`."""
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

    def edit(_, content):
        content = content.replace(b"</manifest:manifest>", f"{entries}</manifest:manifest>".encode())
        return content.replace(b"<office:scripts/>", on_load.encode()).replace(b"of:=12345", b"of:=MINE()")

    return edit_parts(path, edit, **added)


def add_linked_picture(path, url):
    schemas = "http://schemas.openxmlformats.org"
    kinds = f"{schemas}/officeDocument/2006/relationships"
    links = (
        f'<Relationships xmlns="{schemas}/package/2006/relationships"><Relationship Id="rId1" {{}}/></Relationships>'
    )
    drawing = (
        f'<wsDr xmlns="{schemas}/drawingml/2006/spreadsheetDrawing" xmlns:a="{schemas}/drawingml/2006/main" '
        f'xmlns:r="{kinds}"><absoluteAnchor><pos x="0" y="0"/><ext cx="900000" cy="900000"/><pic><nvPicPr>'
        '<cNvPr id="2" name="Logo"/><cNvPicPr/></nvPicPr><blipFill><a:blip r:link="rId1"/></blipFill><spPr>'
        '<a:prstGeom prst="rect"/></spPr></pic><clientData/></absoluteAnchor></wsDr>'
    )
    added = {
        "xl/worksheets/_rels/sheet1.xml.rels": links.format(f'Type="{kinds}/drawing" Target="../drawings/d.xml"'),
        "xl/drawings/_rels/d.xml.rels": links.format(f'Type="{kinds}/image" Target="{url}" TargetMode="External"'),
        "xl/drawings/d.xml": drawing,
    }
    end = f'<drawing xmlns:r="{kinds}" r:id="rId1"/></worksheet>'.encode()
    return edit_parts(path, lambda _, content: content.replace(b"</worksheet>", end), **added)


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
