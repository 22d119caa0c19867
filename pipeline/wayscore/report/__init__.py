"""report.html: one page about a version, which needs no network and no other file."""

from wayscore.report.page import render_report

__all__ = ["render_report"]
