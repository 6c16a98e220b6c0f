"""What a compiled module may import, other than from its own kind, and the built-in names that it may use."""

from .kinds import BOOL, COMPLEX, FLOATS, INT, REAL, Kind, Meaning, Primitive, Value

_FORMS: dict[str, list[tuple[tuple[Kind, ...], Kind]]] = {
    "sqrt exp expm1 log log1p": [((REAL,), REAL), ((COMPLEX,), COMPLEX)],
    "re im size noise": [((REAL,), REAL), ((COMPLEX,), REAL)],
    "sin floor pi rough middle radius rough_exp rough_log ball_log_gamma": [((REAL,), REAL)],
    "atan2 like": [((REAL, REAL), REAL)],
    "finite is_ball": [((REAL,), BOOL)],
    "truncated": [((REAL,), INT)],
    "complex_of": [((REAL, REAL), COMPLEX)],
    "blurred": [((COMPLEX, REAL), COMPLEX)],
    "ball_erfcx": [((COMPLEX,), COMPLEX)],
    "ball_bessel ball_bessel_k": [((REAL, COMPLEX), COMPLEX)],
    "interrupted": [((), BOOL)],
}
_ROUNDING = "sqrt", "exp", "expm1", "log", "log1p", "sin", "atan2", "pi"
# The last argument of these only shows the precision, which compiled code knows.
_OF_PRECISION = {"like": "{}", "pi": "PI", "is_ball": "false", "radius": "Real(0.0)"}
SCALAR: dict[str, Meaning] = {
    **{
        name: Primitive(f"bd::{name}", forms, name in _ROUNDING, _OF_PRECISION.get(name))
        for names, forms in _FORMS.items()
        for name in names.split()
    },
    "EPS": Value("EPS", REAL),
    "INF": Value("HUGE_VAL", REAL),
    "NAN": Value("double(NAN)", REAL),
    "Real": REAL,
    "Complex": COMPLEX,
    "Floats": FLOATS,
    **{name: name for name in ("along", "bind", "fill")},
}
STANDARD = {"collections.abc": ["Callable", "Sequence"], "enum": ["Enum"], "typing": ["NamedTuple", "TypeAlias"]}
BUILT_IN: dict[str, Meaning] = {
    **{name: name for name in ("len", "max", "min", "range", "tuple")},
    "abs": Primitive("bd::absolute", [((INT,), INT), ((REAL,), REAL), ((COMPLEX,), REAL)]),
    "bool": BOOL,
    "int": INT,
    "float": REAL,
}
