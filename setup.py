"""Compile the engine, in double and in double-double. Without a compiler the same source runs as plain Python."""

import os
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

sys.path.insert(0, str(Path(__file__).parent))
import translator

# No fast-math, and no fused products: the error estimates and the double-double sums count on IEEE rounding.
# These follow any flags that the build inherits, and so overrule them.
MSVC_FLAGS = ["/std:c++17", "/O2", "/fp:precise"]
GNU_FLAGS = ["-std=c++17", "-O2", "-g0", "-w", "-fno-fast-math", "-ffp-contract=off", "-fno-math-errno"]
# Packing the two parts of a complex number into one register stalls every load, and doubles the time.
GNU_FLAGS += ["-fno-tree-vectorize", "-fvisibility=hidden"]
GNU_FLAGS += ["-fno-strict-aliasing"]  # a bound function keeps its record as plain numbers
# Given to the linker, these would make the whole process flush tiny numbers to 0.
UNSAFE_FLAGS = {"-Ofast", "-ffast-math", "-funsafe-math-optimizations", "-mdaz-ftz", "-ffp-model=fast"}


class BuildEngine(build_ext):
    def build_extensions(self) -> None:
        try:
            text = translator.engine_source()
        except translator.Refusal as refusal:
            sys.exit(str(refusal))
        for name in self.compiler.executables:
            if isinstance(command := getattr(self.compiler, name, None), list):
                setattr(self.compiler, name, [word for word in command if word not in UNSAFE_FLAGS])
        flags = MSVC_FLAGS if self.compiler.compiler_type == "msvc" else GNU_FLAGS
        folder = Path(self.build_temp)
        folder.mkdir(parents=True, exist_ok=True)
        try:
            self.try_compiler(folder, flags)
        except (CCompilerError, ExecError, PlatformError):
            if os.environ.get("BESSELDIST_REQUIRE_COMPILED"):
                raise
            self.warn("there is no working C++17 compiler, so besseldist will run uncompiled")
            self.extensions = []
            return
        for extension in self.extensions:  # each has a copy, so that its object file has a name of its own
            source = folder / f"{extension.name.rpartition('.')[2]}.cpp"
            source.write_text(text, "utf-8")
            extension.sources, extension.extra_compile_args = [str(source)], flags
        self.parallel, self.force = 2, True
        super().build_extensions()

    def try_compiler(self, folder: Path, flags: list[str]) -> None:
        """Compile and link the engine's vocabulary, which asks of the compiler all that the engine does."""
        (folder / "probe.cpp").write_text('#include "vocabulary.hpp"\n')
        objects = self.compiler.compile(
            [str(folder / "probe.cpp")], str(folder), include_dirs=[str(translator.NATIVE)], extra_postargs=flags
        )
        self.compiler.link_shared_object(objects, str(folder / "probe.linked"), target_lang="c++")


def engine(name: str, *macros: str) -> Extension:
    folder = "besseldist/numerics/engine/native"
    return Extension(
        f"besseldist.numerics.engine.{name}", [], [folder], [(macro, "1") for macro in macros], language="c++"
    )


setup(ext_modules=[engine("_double"), engine("_wide", "BESSELDIST_WIDE")], cmdclass={"build_ext": BuildEngine})
