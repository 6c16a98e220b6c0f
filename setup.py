"""Compile the engine: in double, in double-double and in vector lanes. Without a compiler it runs as plain Python."""

import os
import sys
import sysconfig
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
X86_LANES = {
    "avx512": ["-DBESSELDIST_LANES=8", "-mavx512f", "-mavx512dq"],
    "avx2": ["-DBESSELDIST_LANES=4", "-mavx2"],
    "sse2": ["-DBESSELDIST_LANES=2"],
}
ARM_LANES = {"neon": ["-DBESSELDIST_LANES=2"]}
NO_COMPILER = "a working C++17 compiler"
NO_HEADERS = "Python.h, which comes with Python's development package (python3-dev, or python3-devel)"
LACK = "besseldist/numerics/engine/lack.txt"  # `loading.py` tells the user what is written here


class BuildEngine(build_ext):
    lack = ""

    def run(self) -> None:
        super().run()
        note = Path("" if self.inplace else self.build_lib, LACK)
        note.unlink(missing_ok=True)
        if self.lack:
            note.parent.mkdir(parents=True, exist_ok=True)
            note.write_text(self.lack, "utf-8")

    def build_extensions(self) -> None:
        try:
            text = translator.engine_source()
        except translator.Refusal as refusal:
            sys.exit(str(refusal))
        for name in self.compiler.executables:
            if isinstance(command := getattr(self.compiler, name, None), list):
                setattr(self.compiler, name, [word for word in command if word not in UNSAFE_FLAGS])
        flags = MSVC_FLAGS if self.compiler.compiler_type == "msvc" else GNU_FLAGS
        Path(self.build_temp).mkdir(parents=True, exist_ok=True)
        if lack := self.lacking(flags):
            self.lack = lack
            if os.environ.get("BESSELDIST_REQUIRE_COMPILED"):
                sys.exit(f"BESSELDIST_REQUIRE_COMPILED is set, but the build lacks {lack}.")
            self.warn(f"besseldist will run uncompiled, because the build lacks {lack}")
            self.extensions = []
            return
        for extension in self.extensions:  # each has a copy, so that its object file has a name of its own
            name = extension.name.rpartition(".")[2]
            source = Path(self.build_temp, f"{name}.cpp")
            names = f'#define BESSELDIST_NAME "{name}"\n#define BESSELDIST_INIT PyInit_{name}\n'
            source.write_text(names + text, "utf-8")
            extension.sources, extension.extra_compile_args = [str(source)], flags + extension.extra_compile_args
        self.parallel, self.force = True, True
        super().build_extensions()

    def lacking(self, flags: list[str]) -> str:
        """What keeps the engine from being built, if anything. Its vocabulary asks all that the engine does."""
        if self.can_compile('"vocabulary.hpp"', flags):
            return ""
        has_compiler = self.can_compile("<tuple>", flags)
        return NO_HEADERS if has_compiler and not self.can_compile("<Python.h>", flags) else NO_COMPILER

    def can_compile(self, header: str, flags: list[str]) -> bool:
        """Whether a file that includes this header compiles and links."""
        probe = Path(self.build_temp, "probe.cpp")
        probe.write_text(f"#include {header}\n")
        try:
            objects = self.compiler.compile(
                [str(probe)], self.build_temp, include_dirs=[str(translator.NATIVE)], extra_postargs=flags
            )
            self.compiler.link_shared_object(objects, str(probe.with_suffix(".linked")), target_lang="c++")
        except (CCompilerError, ExecError, PlatformError):
            return False
        return True


def module(name: str, flags: list[str], optional: bool = False) -> Extension:
    path, folder = f"besseldist.numerics.engine._{name}", "besseldist/numerics/engine/native"
    return Extension(path, [], [folder], extra_compile_args=flags, language="c++", optional=optional)


def lanes() -> list[Extension]:
    """Each instruction set has a module of its own, which is loaded only on a processor that has it.

    They are optional: with a compiler that has no vector types the engine works on one number at a time.
    """
    platform = sysconfig.get_platform()
    sets = X86_LANES if platform.endswith("x86_64") else ARM_LANES if platform.endswith(("aarch64", "arm64")) else {}
    if platform.endswith("universal2"):
        sets = {"sse2": X86_LANES["sse2"], **ARM_LANES}
    return [module(name, flags, optional=True) for name, flags in sets.items() if not platform.startswith("win")]


engines = [module("wide", ["-DBESSELDIST_WIDE"]), module("double", [])]
setup(ext_modules=engines + lanes(), cmdclass={"build_ext": BuildEngine})
