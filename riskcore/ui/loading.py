"""Switching to data that did not come from the uploader, which any page may do."""

import streamlit as st

from riskcore.data.prices import PriceData
from riskcore.ui import state


def forget_uploads() -> None:
    st.session_state["uploads"] = []
    st.session_state["uploader number"] = st.session_state.get("uploader number", 0) + 1


def use(data: PriceData) -> None:
    forget_uploads()
    state.change_data(data)
