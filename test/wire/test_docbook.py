# SPDX-License-Identifier: GPL-2.0-or-later
"""make docbook gives a valid admin guide that has all of the reference."""

import shutil
import subprocess

import pytest
from lxml import etree

from lab import TOP
from manual import examples


@pytest.fixture(scope="module")
def guide(tmp_path_factory):
    """The book, written where it would lie in Kamailio's tree."""
    tree = tmp_path_factory.mktemp("kamailio")
    (tree / "doc/docbook").mkdir(parents=True)
    (tree / "doc/docbook/entities.xml").write_text(
        '<!ENTITY kamailioname "Kamailio"><!ENTITY adminguide "Admin Guide">')
    doc = tree / "src/modules/emergency_ims/doc"
    subprocess.run(["make", "-C", TOP, "docbook", f"DOCBOOK_DIR={doc}",
                    "INSTALL_PACKAGES=no"], check=True)
    return doc / "emergency_ims.xml"


def xmllint(book):
    """Validates as Kamailio's doc/docbook/Makefile does, but offline."""
    return subprocess.run(
        ["xmllint", "--nonet", "--xinclude", "--postvalid", "--noent", book],
        capture_output=True, encoding="utf-8")


@pytest.fixture(scope="module")
def book(guide):
    checked = xmllint(guide)
    assert (checked.returncode, checked.stderr) == (0, "")
    return etree.fromstring(checked.stdout.encode())


@pytest.mark.parametrize("chapter, kind", [
    ("Parameters", "p"), ("Functions", "f"), ("Event routes", "e"),
    ("RPC", "rpc")])
def test_every_entry_is_there_with_its_example(book, chapter, kind):
    sections = book.xpath(f"//section[starts-with(@id, "
                          f"'emergency_ims.{kind}.')]")
    assert all(section.find("para") is not None for section in sections)
    assert examples(chapter) == {
        section.findtext("title/*").partition("(")[0]:
        section.findtext("example/programlisting") for section in sections}


def test_a_link_to_nothing_is_invalid(guide):
    doc = shutil.copytree(guide.parent, guide.parent.with_name("broken"))
    chapter = doc / "emergency_ims_admin.xml"
    chapter.write_text(chapter.read_text().replace('linkend="', 'linkend="x'))
    assert "unknown ID" in xmllint(doc / guide.name).stderr
