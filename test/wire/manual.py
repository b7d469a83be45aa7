# SPDX-License-Identifier: GPL-2.0-or-later
"""Reading doc/reference.md."""

import re

from lab import TOP

MANUAL = (TOP / "doc" / "reference.md").read_text("utf-8")


def chapter(title):
    return re.search(rf"^## {title}\n(.*?)(?=^## |\Z)", MANUAL, re.M | re.S)[1]


def texts(title):
    """The chapter's entries by name."""
    found = dict(re.findall(r"^#### `([\w.:-]+).*?\n(.*?)(?=^###|\Z)",
                            chapter(title), re.M | re.S))
    assert found
    return found


def examples(title):
    """The example of each entry. It must use what the entry is about."""
    found = {name: "".join(text.split("```\n")[1::2])
             for name, text in texts(title).items()}
    for name, example in found.items():
        assert name in example, f"{name}: no example"
    return found
