"""The module paths of earlier releases, which their pickles name and programs may import."""

from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old path, and the modules that hold its names, all relative to this package.
# A new module or subpackage must not take one of the old names, since it would hide that path.
HOMES = {
    ".chang_park": [".stopping.chang_park"],
    ".chart": [".monitoring.chart"],
    ".efficiency": [".estimation.efficiency"],
    ".intervals": [".estimation.intervals"],
    ".m_estimation": [".estimation.scores", ".estimation.m_estimation"],
    ".planning": [".stopping.planning"],
    ".reading": ["..reading"],
    ".reading.problems": ["..reading.problems"],
    ".regions": [".stopping.regions"],
    ".rehearsal": [".stopping.rehearsal"],
    ".running": [".stopping.running"],
    ".sampler": [".stopping.running", ".stopping.stream"],
    ".scores": [".estimation.scores"],
    ".sequential": [".stopping.sequential"],
    ".short_samples": [".stopping.short_samples"],
    ".sieve": [".monitoring.sieve"],
    ".signals": [".monitoring.signals"],
    ".stopped": [".stopping.stopped"],
    ".stream": [".stopping.stream"],
    ".weighted": [".monitoring.weighted"],
}
_PACKAGE = __name__.rpartition(".")[0]


class OldPaths:
    """Finds and loads each old path, on its first import, as a module that holds the names of its homes."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if (old := name.removeprefix(_PACKAGE)) not in HOMES:
            return None
        is_package = any(other.startswith(f"{old}.") for other in HOMES)
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Ask for an ordinary empty module."""

    def exec_module(self, module: ModuleType) -> None:
        for home in HOMES[module.__name__.removeprefix(_PACKAGE)]:
            names = vars(import_module(home, _PACKAGE)).copy()
            vars(module).update({name: names[name] for name in names if name == "__all__" or not name.startswith("__")})
