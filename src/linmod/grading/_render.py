"""A verdict as text and as HTML."""

from __future__ import annotations

import html
import re
import textwrap

from linmod.grading._verdict import Outcome, Verdict

# Colour only tints the card. Its text inherits the page's colour, so it suits any theme.
_GREEN, _AMBER, _RED, _GREY = "0,158,115", "230,159,0", "213,94,0", "128,138,150"
_LOOK: dict[Outcome, tuple[str, str]] = {
    "correct": ("✓", _GREEN),
    "mistake": ("✗", _AMBER),
    "wrong": ("✗", _AMBER),
    "shortcut": ("✗", _AMBER),
    "error": ("!", _RED),
    "timeout": ("!", _RED),
    "unanswered": ("○", _GREY),
    "private": ("○", _GREY),
}


def as_text(verdict: Verdict) -> str:
    details = "\n".join(filter(None, [verdict.message, verdict.traceback.rstrip()]))
    first = f"{verdict.id}: {verdict.headline} ({verdict.tally})"
    return f"{first}\n{textwrap.indent(details, '    ')}" if details else first


def as_html(verdict: Verdict) -> str:
    symbol, colour = _LOOK[verdict.outcome]
    parts = [
        f'<b><span aria-hidden="true">{symbol}</span> {html.escape(verdict.id)}: '
        f'{verdict.headline}</b> <span style="opacity:.75;margin-left:.6em">{verdict.tally}</span>'
    ]
    if verdict.message:
        message = re.sub(
            r"`([^`]+)`",
            r'<code style="color:inherit;background:rgba(128,128,128,.18)">\1</code>',
            html.escape(verdict.message, quote=False),
        )
        parts.append(f'<div style="margin-top:.3em">{message}</div>')
    if verdict.traceback:
        parts.append(
            '<pre style="margin:.5em 0 0;padding:.5em;background:rgba(128,128,128,.12);'
            f'color:inherit;white-space:pre-wrap">{html.escape(verdict.traceback.rstrip())}</pre>'
        )
    return (
        f'<div role="status" class="tex2jax_ignore mathjax_ignore" style="max-width:46em;'
        f"padding:.55em .9em;line-height:1.45;border-left:4px solid rgb({colour});"
        f'border-radius:4px;background:rgba({colour},.13)">{"".join(parts)}</div>'
    )
