"""The sections of a report, below its verdict."""
