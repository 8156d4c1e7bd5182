"""The trusted checker: from exact witnesses to bounds.

This folder is the core that all quantities share, and each sub-folder is one family of them. It
does no search, and uses neither floats nor randomness. docs/specification/ proves each rule.
"""
