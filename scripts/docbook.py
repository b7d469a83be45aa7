# SPDX-License-Identifier: GPL-2.0-or-later
"""Writes Kamailio's DocBook admin guide: docbook.py REFERENCE DIRECTORY"""

import re
import sys
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode as Node

MODULE = "emergency_ims"
PROLOGUE = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE {root} PUBLIC "-//OASIS//DTD DocBook XML V4.4//EN"
"http://www.oasis-open.org/docbook/xml/4.4/docbookx.dtd" [
<!ENTITY % docentities SYSTEM "../../../../doc/docbook/entities.xml">
%docentities;
<!ATTLIST book xmlns:xi CDATA #IMPLIED>
]>
<!-- Made from reference.md by "make docbook". Do not edit. -->
"""
BOOK = f"""<book xmlns:xi="http://www.w3.org/2001/XInclude">
<bookinfo>
<title>{MODULE} Module</title>
<productname class="trade">&kamailioname;</productname>
</bookinfo>
<toc></toc>
<xi:include href="{MODULE}_admin.xml"/>
</book>
"""
# By chapter: what Kamailio's guides put in an entry's id, and around its name.
ENTRIES = {"Parameters": ("p.", "varname"), "Functions": ("f.", "function"),
           "Event routes": ("e.", "function"), "RPC": ("rpc.", "function")}
ELEMENTS = {"paragraph": "para", "em": "emphasis", "strong": "emphasis",
            "bullet_list": "itemizedlist", "ordered_list": "orderedlist",
            "list_item": "listitem", "thead": "thead", "tbody": "tbody",
            "tr": "row", "th": "entry", "td": "entry"}


def element(name: str, content: str, **attributes: str) -> str:
    pairs = "".join(f" {key}={quoteattr(value)}"
                    for key, value in attributes.items())
    return f"<{name}{pairs}>{content}</{name}>"


def title_of(heading: Node) -> str:
    return "".join(part.content for part in heading.children[0].children)


def anchor_of(title: str) -> str:
    """As Markdown viewers make it."""
    return re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")


class Section:
    def __init__(self, heading: Node, chapter: str) -> None:
        self.level, self.title = int(heading.tag[1]), title_of(heading)
        self.blocks: list[Node] = []
        self.markup = escape(self.title)
        if self.level == 4:
            kind, tag = ENTRIES[chapter]
            name = self.title.partition("(")[0].removeprefix(f"{MODULE}.")
            self.id = f"{MODULE}.{kind}{name.replace(':', '-')}"
            self.markup = element(tag, self.markup)
        else:
            path = self.title if self.level == 2 else f"{chapter} {self.title}"
            self.id = f"{MODULE}.{anchor_of(path)}"


def sections_of(markdown: str) -> list[Section]:
    """Without the page's title and contents: DocBook makes its own."""
    tokens = MarkdownIt("commonmark").enable("table").parse(markdown)
    sections: list[Section] = []
    chapter = ""
    for node in Node(tokens).children:
        if node.type == "heading" and node.tag != "h1":
            chapter = title_of(node) if node.tag == "h2" else chapter
            sections.append(Section(node, chapter))
        elif sections:
            sections[-1].blocks.append(node)
    return sections


class Guide:
    def __init__(self, sections: list[Section]) -> None:
        self.sections = sections
        self.ids = {anchor_of(section.title): section.id
                    for section in reversed(sections)}

    def chapter(self) -> str:
        lines = ["<chapter>", "<title>&adminguide;</title>"]
        open_levels: list[int] = []
        for section in self.sections:
            while open_levels and open_levels[-1] >= section.level:
                open_levels.pop()
                lines.append("</section>")
            open_levels.append(section.level)
            lines += [f'<section id="{section.id}">',
                      element("title", section.markup),
                      *(self.block(node, section) for node in section.blocks)]
        return "\n".join([*lines, *["</section>"] * len(open_levels),
                          "</chapter>\n"])

    def block(self, node: Node, section: Section) -> str:
        if node.type != "fence":
            return self.render(node)
        return element("example", element("title", f"{section.markup} usage")
                       + element("programlisting", escape(node.content),
                                 format="linespecific"))

    def render(self, node: Node) -> str:
        """Raises KeyError for Markdown that has no counterpart here."""
        content = "".join(map(self.render, node.children))
        if node.type == "inline":
            return content
        if node.type == "text":
            return escape(node.content)
        if node.type == "softbreak":
            return "\n"
        if node.type == "code_inline":
            return element("literal", escape(node.content))
        if node.type == "link":
            return self.link(str(node.attrs["href"]), content)
        if node.type == "table":
            columns = len(node.children[0].children[0].children)
            return element("informaltable",
                           element("tgroup", content, cols=str(columns)))
        return element(ELEMENTS[node.type], content)

    def link(self, target: str, content: str) -> str:
        if target.startswith("#"):
            return element("link", content, linkend=self.ids[target[1:]])
        return element("ulink", content, url=target)


def main(reference: Path, directory: Path) -> None:
    chapter = Guide(sections_of(reference.read_text("utf-8"))).chapter()
    directory.mkdir(parents=True, exist_ok=True)
    for name, root, text in ((MODULE, "book", BOOK),
                             (f"{MODULE}_admin", "chapter", chapter)):
        (directory / f"{name}.xml").write_text(
            PROLOGUE.format(root=root) + text, "utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
