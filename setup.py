"""Compile the engine, in double and in double-double. Without a compiler the same source runs as plain Python."""

import os
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

sys.path.insert(0, str(Path(__file__).parent))
import build_engine

# No fast-math, and no fused products: the error estimates and the double-double sums count on IEEE rounding.
FLAGS = {"msvc": ["/std:c++17", "/O2", "/fp:precise"]}
GNU_FLAGS = ["-std=c++17", "-O2", "-g0", "-w", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden"]
# Packing the two parts of a complex number into one register stalls every load, and doubles the time.
GNU_FLAGS += ["-fno-tree-vectorize"]


class BuildEngine(build_ext):
    def build_extensions(self) -> None:
        from Cython.Build import cythonize

        folder = Path(self.build_temp)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "probe.c").write_text("#include <Python.h>\n")
        (folder / "probe_plus.cpp").write_text("#include <chrono>\n")
        try:
            self.compiler.compile([str(folder / "probe.c"), str(folder / "probe_plus.cpp")], str(folder))
        except (CCompilerError, ExecError, PlatformError):
            if os.environ.get("BESSELDIST_REQUIRE_COMPILED"):
                raise
            self.warn("there is no working C and C++ compiler, so besseldist will run uncompiled")
            self.extensions = []
            return
        text = build_engine.joined()
        for extension in self.extensions:
            source = folder / f"{extension.name.rpartition('.')[2]}.pyx"
            source.write_text(text, "utf-8")
            extension.sources = cythonize([Extension(extension.name, [str(source)], language="c++")], quiet=True)[
                0
            ].sources
            extension.extra_compile_args = FLAGS.get(self.compiler.compiler_type, GNU_FLAGS)
        self.parallel, self.force = 2, True
        super().build_extensions()


def engine(name: str, *macros: str) -> Extension:
    folder = "besseldist/numerics/native"
    return Extension(f"besseldist.numerics.{name}", [], [folder], [(macro, "1") for macro in macros], language="c++")


setup(ext_modules=[engine("_double"), engine("_wide", "BESSELDIST_WIDE")], cmdclass={"build_ext": BuildEngine})
