"""The functions that `along` and `fill` are given, and all that those call, as C++ for vector lanes."""

import ast
from collections.abc import Iterator
from pathlib import Path

from .expressions import binding
from .kinds import Bound, Function, Value
from .lane_expressions import Pattern
from .lane_kinds import MASK, LaneKinds, lane
from .lane_statements import LaneStatements
from .modules import Module, reading


class Lanes:
    """A function gets a version for each pattern of arguments with which it is called."""

    def __init__(self, modules: dict[Path, Module]) -> None:
        self.kinds = LaneKinds()
        self._bodies = {body.function: (path, body) for path, module in modules.items() for body in module.bodies}
        self._bound = dict.fromkeys(function for _, body in self._bodies.values() for function in body.bound)
        self._kernels = dict.fromkeys(function for _, body in self._bodies.values() for function in body.kernels)
        self._names: dict[tuple[Function | Bound, Pattern], str] = {}
        self._definitions: list[tuple[str, str]] = []

    def version(self, function: Function, pattern: Pattern) -> str:
        if (function, pattern) not in self._names:
            self._names[function, pattern] = name = f"{function.tag}{''.join(str(int(each)) for each in pattern)}"
            path, plain = self._bodies[function]
            with reading(path):
                head, body = LaneStatements(plain, pattern, self).definition(name)
            self._definitions.append((f"static {'BESSELDIST_INLINE ' * function.is_small()}{head}", body))
        return self._names[function, pattern]

    def dispatcher(self, kind: Bound, pattern: Pattern, node: ast.AST) -> str:
        """What calls the version in lanes of whichever function was bound."""
        if (kind, pattern) not in self._names:
            self._names[kind, pattern] = name = f"dispatch{len(self._names)}"
            types = [
                self.kinds.name(each, node) if varies else each.cpp
                for each, varies in zip(kind.takes, pattern, strict=True)
            ]
            taken = "".join(f", const {each}& a{k}" for k, each in enumerate(types))
            head = f"static {self.kinds.name(kind.result, node)} {name}({MASK} m, const {kind.cpp}& f{taken})"
            self._definitions.append(
                (head, f"{{ switch (f.tag) {{\n{''.join(self._cases(kind, pattern))}}} return {{}}; }}")
            )
        return self._names[kind, pattern]

    def _cases(self, kind: Bound, pattern: Pattern) -> Iterator[str]:
        for function in self._bound:
            if binding(function, "").kind == kind:
                version = self.version(function, (pattern[0], False, *pattern[1:]))
                record = f"*reinterpret_cast<{function.parameters[1].kind.cpp} const*>(f.record)"
                rest = "".join(f", a{k}" for k in range(1, len(pattern)))
                call = f"{version}(m, a0, {record}{rest})"
                yield f"case {function.tag}: return [&]() BESSELDIST_APART {{ return {call}; }}();\n"

    def _kernel(self, function: Function) -> str:
        record = f"*static_cast<{function.parameters[1].kind.cpp} const*>(record)"
        return f"""case {function.tag}: return [](const void* record, const Real* points, void* results, Int count) {{
            for (Int at = 0; at < count; at += lanes::COUNT) {{
                auto x = lanes::loaded(points + at, count - at);
                auto found = {self.version(function, (True, False))}({MASK}(true), x, {record});
                lanes::store(static_cast<{function.result.cpp}*>(results) + at, count - at, found,
                             [&](int k) BESSELDIST_IN_PLACE {{ return {lane(Value("found", function.result))}; }});
            }}
        }};"""

    def text(self) -> str:
        cases = [self._kernel(function) for function in self._kernels]
        lines = [*self.kinds.declarations, *(f"{head};" for head, _ in self._definitions)]
        lines += [f"{head} {body}" for head, body in self._definitions]
        lines += ["static Kernel kernel_of(int tag) { switch (tag) {", *cases, "} return nullptr; }"]
        return "\n".join(["namespace bd {", *lines, "}\n"])
