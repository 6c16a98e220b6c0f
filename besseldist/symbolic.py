"""The transforms, the series kernel and the null moments as SymPy expressions, for LaTeX or further algebra.

Each is in the symbols below. Substitute into it with `subs`.

>>> import sympy
>>> from besseldist import symbolic as sy
>>> sy.area_transform().subs({sy.delta: 0, sy.x: 0})
1/sqrt(cosh(sqrt(2)*sqrt(g)*t))
>>> print(sympy.latex(sy.null_mean()))
\\frac{2 \\sqrt{2} \\Gamma\\left(\\frac{5}{4}\\right)}{\\Gamma\\left(\\frac{3}{4}\\right)}
"""

from .transforms.symbolic import *  # noqa: F403
from .transforms.symbolic import __all__ as __all__
