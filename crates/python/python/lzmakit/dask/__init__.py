""".xz files that are read and written a block at a time by the workers of a Dask cluster.

It needs `pip install 'lzmakit[dask]'`. Paths are fsspec URLs that every worker can reach.
"""

try:
    import dask  # noqa: F401
    import fsspec  # noqa: F401
except ImportError as error:
    raise ImportError("lzmakit.dask needs Dask: pip install 'lzmakit[dask]'") from error

from ._compress import compress
from ._csv import read_csv
from ._spans import SingleBlockWarning
from ._text import read_bytes, read_text

__all__ = ["SingleBlockWarning", "compress", "read_bytes", "read_csv", "read_text"]
