"""Every example in the manual runs and gives what is printed, and every link leads somewhere."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest
from openpyxl.formula.tokenizer import Token, Tokenizer

from scripts import make_reference
from xlbondopt import udfs
from xlbondopt.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
RESULT_CELL = re.compile(r'"[^"]*"|[^,;{} ]+')
NO_PLACEHOLDER = r"(?!.*\b(IN|BONDS|FILE)\b)"


def fenced(page, language):
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", PAGES[page].read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return [text for name, text in blocks if name == language]


def lines(language, start=""):
    found = [(page, line) for page in PAGES for block in fenced(page, language) for line in block.splitlines()]
    return [pytest.param(line, id=f"{page}-{line[:30]}") for page, line in found if line and re.match(start, line)]


def calculated(formula):
    """The value of a formula of literals, arrays and calls."""
    stack, sign = [(None, [[None]])], 1
    for token in Tokenizer(formula).items:
        rows = stack[-1][1]
        if token.subtype == Token.OPEN:
            stack.append((token.value[:-1], [[None]]))
        elif token.subtype == Token.CLOSE:
            name, rows = stack.pop()
            stack[-1][1][-1][-1] = getattr(udfs, name)(*(rows[0] if rows != [[None]] else ())) if name else rows
        elif token.type == Token.SEP:
            rows.append([None]) if token.subtype == Token.ROW else rows[-1].append(None)
        elif token.subtype == Token.NUMBER:
            rows[-1][-1], sign = sign * float(token.value), 1
        elif token.subtype == Token.TEXT:
            rows[-1][-1] = token.value[1:-1].replace('""', '"')
        elif token.type == Token.OP_POST:
            rows[-1][-1] /= 100
        elif token.type != Token.WSPACE:
            assert (token.type, token.value) == (Token.OP_PRE, "-"), "an example may hold only literals and calls"
            sign = -1
    return stack[0][1][0][0]


def agrees(value, printed):
    if printed.startswith(("#", '"')):
        text = printed.strip('"')
        return str(value).startswith(text[:-1].rstrip()) if text.endswith("…") else value == text
    digits, scale = printed.removesuffix("%"), 100 if printed.endswith("%") else 1
    return abs(scale * value - float(digits)) <= 0.500001 * 10.0 ** -len(digits.partition(".")[2])


@pytest.mark.parametrize("line", lines("excel"))
def test_a_formula_gives_what_is_printed(line):
    formula, printed = (part.strip() for part in line.split("→"))
    value = calculated(formula)
    if printed.startswith("a table"):
        assert printed == f"a table of {len(value)} by {len(value[0])}"
    elif printed.startswith("{"):
        rows = [RESULT_CELL.findall(row) for row in printed.split(";")]
        assert [len(row) for row in value] == [len(row) for row in rows]
        assert all(agrees(*pair) for both in zip(value, rows, strict=True) for pair in zip(*both, strict=True)), value
    else:
        assert agrees(value, printed), value


@pytest.fixture
def in_a_copy(tmp_path, monkeypatch):
    for folder in ("docs/examples", "workbook"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if fenced(page, "python")])
def test_the_python_examples(page, in_a_copy):
    examples = doctest.DocTestParser().get_doctest("\n".join(fenced(page, "python")), {}, page, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("line", lines("", r"xlbondopt (book|demo) " + NO_PLACEHOLDER))
def test_a_command(line, in_a_copy):
    assert main(shlex.split(line, comments=True)[1:]) == 0


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", PAGES[page].read_text(encoding="utf-8")):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_readme_leads_to_every_page():
    readme = PAGES["README.md"].read_text(encoding="utf-8")
    assert [page for page in PAGES if page != "README.md" and f"(docs/{page})" not in readme] == []


def test_the_reference_is_current():
    assert make_reference.PAGE.read_text(encoding="utf-8") == make_reference.page(), "run scripts/make_reference.py"
