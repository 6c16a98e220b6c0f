"""The module paths of earlier releases, which their pickles name and programs may import."""

from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old path, and the modules that hold its names, all relative to the package.
# A new module or subpackage must not take one of the old names, since it would hide that path.
HOMES = {
    ".inference.chang_park": [".inference.stopping.chang_park"],
    ".inference.chart": [".inference.monitoring.chart"],
    ".inference.efficiency": [".inference.estimation.efficiency"],
    ".inference.intervals": [".inference.estimation.intervals"],
    ".inference.m_estimation": [".inference.estimation.scores", ".inference.estimation.m_estimation"],
    ".inference.planning": [".inference.stopping.planning"],
    ".inference.reading": [".reading"],
    ".inference.reading.problems": [".reading.problems"],
    ".inference.regions": [".inference.stopping.regions"],
    ".inference.rehearsal": [".inference.stopping.rehearsal"],
    ".inference.running": [".inference.stopping.running"],
    ".inference.sampler": [".inference.stopping.running", ".inference.stopping.stream"],
    ".inference.scores": [".inference.estimation.scores"],
    ".inference.sequential": [".inference.stopping.sequential"],
    ".inference.short_samples": [".inference.stopping.short_samples"],
    ".inference.sieve": [".inference.monitoring.sieve"],
    ".inference.signals": [".inference.monitoring.signals"],
    ".inference.stopped": [".inference.stopping.stopped"],
    ".inference.stream": [".inference.stopping.stream"],
    ".inference.weighted": [".inference.monitoring.weighted"],
    ".numerics.inputs": [".arguments", ".exact"],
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
