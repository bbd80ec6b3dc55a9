"""The five sources: their parameter sets, their tables recomputed, and the ledger."""
