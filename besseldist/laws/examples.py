"""Examples of the shared methods that call the law whose help is being read."""

import inspect
from collections.abc import Callable
from types import FunctionType
from typing import TypeVar

Class = TypeVar("Class", bound=type)

_CALLS = {
    "cdf": "below = law.cdf({x})",
    "sf": "above = law.sf({x})",
    "logcdf": "logarithm = law.logcdf({x})",
    "logsf": "logarithm = law.logsf({x})",
    "pdf": "density = law.pdf({x})",
    "logpdf": "logarithm = law.logpdf({x})",
    "ppf": "quantiles = law.ppf([0.05, 0.95])",
    "isf": "quantile = law.isf(1e-6)",
    "median": "median = law.median()",
    "interval": "low, high = law.interval(0.9)",
    "support": "low, high = law.support()",
    "rvs": "draws = law.rvs(5, random_state=0)",
    "moment": "second = law.moment(2)",
    "mean": "mean = law.mean()",
    "var": "variance = law.var()",
    "std": "deviation = law.std()",
    "stats": 'skewness, kurtosis = law.stats("sk")',
    "entropy": "entropy = law.entropy()",
    "expect": "mean_square = law.expect(lambda x: x * x)",
    "to_scipy": "above = law.to_scipy().sf({x})",
}


def with_own_examples(law: str, point: float) -> Callable[[Class], Class]:
    """Give a class a copy of each method that it inherits, with an example that calls `bd.{law}` at this point."""

    def decorate(cls: Class) -> Class:
        for name, call in _CALLS.items():
            shared = getattr(cls, name, None)
            if shared is None or shared.__doc__ is None or name in vars(cls):
                continue
            own = FunctionType(shared.__code__, shared.__globals__, name, shared.__defaults__, shared.__closure__)
            own.__kwdefaults__, own.__annotations__ = shared.__kwdefaults__, shared.__annotations__
            own.__module__, own.__qualname__ = cls.__module__, f"{cls.__qualname__}.{name}"
            lines = [
                "import " + "numpy as np, " * ("np." in law) + "besseldist as bd",
                f"law = bd.{law}",
                call.format(x=point),
            ]
            text = inspect.cleandoc(shared.__doc__).partition(">>>")[0]
            own.__doc__ = text + "".join(f">>> {line}\n" for line in lines)
            setattr(cls, name, own)
        return cls

    return decorate
