"""`make bench`, or `make bench ARGS="fit browser"` for some of them."""

import importlib
import sys

for name in sys.argv[1:] or ("fit", "browser", "reading", "failures", "outliers", "batch", "crowd"):
    print(f"\n## {name}\n", flush=True)
    importlib.import_module(f"tests.benchmarks.{name}").main()
