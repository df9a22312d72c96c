"""Taking a workbook's linked pictures and objects out of it, since no setting keeps Calc from fetching them."""

import html
import re

_TAG = re.compile(r"""<(?:[\w.-]+:)?([\w.-]+)(?:[^>"']|"[^"]*"|'[^']*')*>""")
_ATTRIBUTE = re.compile(r"""\s(?:[\w.-]+:)?([\w.-]+)\s*=\s*("[^"]*"|'[^']*')""")
_OUTSIDE = re.compile(r"\s*(?:[\w+.-]+:|[/\\]|.*\.\.[/\\])")
# A hyperlink waits for a click, and a link to another workbook's cells keeps its saved values.
_KEPT_RELATIONS = (
    "/hyperlink",
    "/externalLinkPath",
    "/xlPathMissing",
    "/xlStartup",
    "/xlAlternateStartup",
    "/xlLibrary",
)
_KEPT_ELEMENTS = ("a", "table-source", "cell-range-source")


def unlink_relations(text: str) -> str:
    """The relationships of an .xlsx part, where those that would be fetched lead nowhere."""

    def edit(tag: re.Match[str]) -> str:
        attributes = {name: html.unescape(value[1:-1]) for name, value in _ATTRIBUTE.findall(tag[0])}
        if attributes.get("TargetMode", "Internal") == "Internal" or attributes.get("Type", "").endswith(
            _KEPT_RELATIONS
        ):
            return tag[0]
        return _ATTRIBUTE.sub(lambda pair: ' Target=""' if pair[1] == "Target" else pair[0], tag[0])

    return _TAG.sub(edit, text)


def unlink_elements(text: str) -> str:
    """An .ods part without the addresses that would be fetched."""

    def edit_attribute(pair: re.Match[str]) -> str:
        return "" if pair[1] == "href" and _OUTSIDE.match(html.unescape(pair[2][1:-1])) else pair[0]

    def edit(tag: re.Match[str]) -> str:
        return tag[0] if "href" not in tag[0] or tag[1] in _KEPT_ELEMENTS else _ATTRIBUTE.sub(edit_attribute, tag[0])

    return _TAG.sub(edit, text)
