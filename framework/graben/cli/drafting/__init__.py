"""Drafting a project file from data files."""

from graben.cli.drafting.draft import Draft, draft_project

__all__ = ["Draft", "draft_project"]
