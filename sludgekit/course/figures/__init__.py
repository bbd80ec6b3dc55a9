"""Drawings for the chapters, a module a subject. Each draws on axes that it is given."""

__all__: list[str] = []
