"""Hooks for mkdocs: the README is the home page, and no page may load from another host."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

REMOTE = re.compile(r"""<(?!a\s)\w+\s[^>]*\b(?:src|href)=["']?(?:https?:)?//[^>]*>""")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = Path(config.docs_dir).with_name("README.md").read_text("utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    return markdown.replace("../README.md", "index.md")


def on_post_page(html: str, page: Page, **_: object) -> None:
    if remote := REMOTE.search(html):
        raise PluginError(f"{page.file.src_uri} loads from another host: {remote[0]}")
