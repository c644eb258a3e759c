"""The parts that run in the visitor's browser: plain JavaScript modules and CSS, with no build step."""

import base64
import re
from collections.abc import Callable
from functools import cache
from importlib.resources import files

import streamlit as st

IMPORT = re.compile(r'from "\./([\w-]+\.js)"')


@cache
def _text(name: str) -> str:
    file = files(__name__).joinpath(name)
    return file.read_text("utf-8") if file.is_file() else ""


@cache
def _module(name: str) -> str:
    """Streamlit takes one script, so each module that it imports goes inside it, as a data URL."""

    def inline(found: re.Match[str]) -> str:
        return f'from "data:text/javascript;base64,{base64.b64encode(_module(found[1]).encode()).decode()}"'

    return IMPORT.sub(inline, _text(name))


def component(name: str) -> Callable[..., object]:
    """The component made of this folder's name.js, and name.html and name.css if there are any."""
    html, css = _text(f"{name}.html") or None, _text(f"{name}.css") or None
    return st.components.v2.component(f"riskcore_{name}", html=html, css=css, js=_module(f"{name}.js"))
