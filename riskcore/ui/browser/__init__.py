"""The parts that run in the visitor's browser: plain JavaScript modules and CSS, with no build step."""

import base64
import json
import re
import struct
from collections.abc import Callable, Mapping
from functools import cache
from importlib.resources import files

import streamlit as st

IMPORT = re.compile(r'from "\./([\w-]+\.js)"')


@cache
def text(name: str) -> str:
    """One of this folder's files; empty if there is none."""
    file = files(__name__).joinpath(name)
    return file.read_text("utf-8") if file.is_file() else ""


@cache
def _module(name: str) -> str:
    """Streamlit takes one script, so each module that it imports goes inside it, as a data URL."""

    def inline(found: re.Match[str]) -> str:
        return f'from "data:text/javascript;base64,{base64.b64encode(_module(found[1]).encode()).decode()}"'

    return IMPORT.sub(inline, text(name))


def pack(facts: Mapping[str, object], large: bytes = b"") -> bytes:
    """A component's data, for `payload.js`. NaN is not JSON, so it becomes null."""
    header = json.dumps(json.loads(json.dumps(facts), parse_constant=lambda _: None)).encode()
    return struct.pack("<I", len(header)) + header + large


def component(name: str) -> Callable[..., object]:
    """The component made of this folder's name.js, and name.html and name.css if there are any."""
    html, css = text(f"{name}.html") or None, text(f"{name}.css") or None
    return st.components.v2.component(f"riskcore_{name}", html=html, css=css, js=_module(f"{name}.js"))
