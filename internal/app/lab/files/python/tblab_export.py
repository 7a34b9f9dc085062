"""Filters for nbconvert with which a sanitised page keeps its prose, charts and formulas.

nbconvert's own sanitiser shows as source every tag outside a short list, even a paragraph's.
"""

import os
import subprocess

from jinja2 import pass_context
from jinja2.runtime import Context
from nbconvert import filters
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath


def scriptless(*args: str, fragment: str = "") -> str:
    command = [os.environ.get("TBLAB_COMMAND") or "tblab", "scriptless", *args]
    try:
        done = subprocess.run(command, input=fragment.encode(errors="replace"), capture_output=True)
    except OSError as error:
        advice = "start 'tblab lab' again, or untick Sanitize"
        raise RuntimeError(f"the tblab command draws the charts; {advice} ({error})") from error
    if done.returncode:
        raise RuntimeError(done.stderr.decode(errors="replace"))
    return done.stdout.decode()


@pass_context
def clean_html(context: Context, fragment: str | bytes) -> str:
    if isinstance(fragment, bytes) or not context["resources"].get("should_sanitize_html"):
        return str(filters.clean_html(fragment))
    return scriptless(fragment=fragment)


@pass_context  # or Jinja would call it while it compiles the template, for any page
def style(_context: Context, _value: object) -> str:
    return scriptless("style")


class Renderer(IPythonRenderer):
    def text(self, text: str) -> str:
        """Marks a dollar sign that Markdown did not take for mathematics, so nothing else does."""
        return super().text(text).replace("$", '<span class="mathjax_ignore">$</span>')

    def inline_html(self, html: str) -> str:
        """nbconvert would close each opening tag at once, while it looks for pictures to embed."""
        return str(super().inline_html(html)) if html.lower().startswith("<img") else html


@pass_context
def markdown2html(context: Context, source: str) -> str:
    renderer = Renderer(
        escape=False,
        embed_images=True,
        attachments=context.get("cell", {}).get("attachments", {}),
        path=context["resources"].get("metadata", {}).get("path", ""),
    )
    return str(MarkdownWithMath(renderer=renderer).render(source))
