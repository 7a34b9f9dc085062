"""Hides the package of this name, which takes two seconds to import.

jsonschema loads it if it can, to check the format "iri". No schema of Jupyter's has that format.
"""

raise ImportError("tblab leaves out rfc3987_syntax, so that Jupyter starts sooner")
