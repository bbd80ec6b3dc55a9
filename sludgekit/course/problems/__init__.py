"""The exercises, a module a chapter. Each module lists its problems in `PROBLEMS`."""

__all__: list[str] = []
