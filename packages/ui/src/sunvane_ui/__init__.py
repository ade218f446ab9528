"""The Streamlit app: widgets, calls to core, and the report's charts. It holds no modelling."""
