"""Do these groups differ in their means, where, by how much, and can I trust the answer?

`compare` answers that for a table, and `scan` for each of its columns. The tests take one array
for each group. Everything loads at first use, so importing the package costs nothing.
"""

import lazy_loader as _lazy_loader

from meanwise.base import bytecode as _bytecode

_bytecode.write_none_if_files_are_limited()

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
