"""The five sources: their parameter sets, their tables recomputed, and the ledger."""

__all__: list[str] = []
