import importlib
import pkgutil
import sys
from pathlib import Path

names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.name[0] != "_"]
if __name__ == "__main__":
    for name in sys.argv[1:] or names:
        if name not in names:
            sys.exit(f"There is no benchmark called {name}. Choose from: {', '.join(names)}.")
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n{name}: {module.__doc__}", flush=True)
        module.main()
