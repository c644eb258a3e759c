"""Session state, caching and shared widgets: the only part that imports Streamlit."""
