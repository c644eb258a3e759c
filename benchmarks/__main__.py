import importlib
import inspect
import pkgutil
import sys
from pathlib import Path

names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.name[0] != "_"]
if __name__ == "__main__":
    files = [word for word in sys.argv[1:] if Path(word).is_file()]  # further prices, for those that take them
    for name in [word for word in sys.argv[1:] if word not in files] or names:
        if name not in names:
            sys.exit(f"There is no benchmark called {name}. Choose from: {', '.join(names)}.")
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n{name}: {module.__doc__}", flush=True)
        takes_files = "files" in inspect.signature(module.main).parameters
        module.main(**({"files": files} if takes_files else {}))
