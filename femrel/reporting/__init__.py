"""Results as pictures, tables and text."""
