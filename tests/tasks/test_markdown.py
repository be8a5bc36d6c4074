import html

import pytest
from markdown_it import MarkdownIt

from tasks import markdown

RENDERER = MarkdownIt("commonmark").enable(["table", "strikethrough"])
NAMES = [
    "<b>A&B</b>",
    "=1+1",
    "a|b[1]",
    "a\\|b",
    "**bold** _it_ `code` ~~gone~~",
    "[link](http://example.invalid) ![x](y)",
    "# heading",
    "- item",
    "1. item",
    "&amp;",
    "ends with \\",
]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_a_table_a_list_and_a_paragraph(name):
    shown = html.escape(name, quote=False)
    assert f"<td>{shown}</td>\n<td>next</td>" in RENDERER.render(markdown.table(["a", "b"], [[name, "next"]]))
    assert RENDERER.render(markdown.bullets([name])) == f"<ul>\n<li>{shown}</li>\n</ul>\n"
    assert RENDERER.render(markdown.text(name)) == f"<p>{shown}</p>\n"


def test_a_line_break_cannot_end_a_row():
    assert RENDERER.render(markdown.table(["a"], [["one\n\ntwo"]])).count("<td>") == 1


def test_a_table_keeps_zeros_and_drops_empty_columns():
    assert markdown.table(["EE", "Moves"], [[0, None]]) == "| EE |\n| --- |\n| 0 |"
