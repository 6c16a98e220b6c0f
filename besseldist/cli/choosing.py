"""The options that choose a law other than plain U1, declared once for every command on the laws."""

from typing import Annotated, Any

import typer

import besseldist as bd

from . import options as opt

_PANEL: dict[str, Any] = {"rich_help_panel": "Other laws"}


def _other_law(
    delta: str | None,
    x0: str,
    v: str | None,
    *,
    dickey_fuller: Annotated[
        str | None, typer.Option("--dickey-fuller", metavar="t|coefficient", help="This Dickey-Fuller law.", **_PANEL)
    ] = None,
    trend: Annotated[
        str | None, opt.word("Deterministic terms", "n (none)", "c (a constant)", "ct (a line)", "ctt", **_PANEL)
    ] = None,
    gls: Annotated[bool, typer.Option("--gls", help="For --dickey-fuller: detrend by GLS.", **_PANEL)] = False,
    kpss: Annotated[bool, typer.Option("--kpss", help="The KPSS law, by default with --trend c.", **_PANEL)] = False,
    nobs: Annotated[
        int | None,
        typer.Option("--nobs", help="For --dickey-fuller and --kpss: the exact law of so many observations.", **_PANEL),
    ] = None,
    bessel_area: Annotated[str | None, opt.number("The Bessel area's law, in this dimension.", **_PANEL)] = None,
    x: Annotated[str | None, opt.number("For --bessel-area: the start. By default 0.", "--x", **_PANEL)] = None,
    t: Annotated[str | None, opt.number("For --bessel-area: the time. By default 1.", "--t", **_PANEL)] = None,
    y: Annotated[str | None, opt.number("For --bessel-area: the end. By default free.", "--y", **_PANEL)] = None,
) -> Any:
    """The law that these options ask for, or None if none of them is given."""
    terms: Any = trend
    if not kpss and dickey_fuller is None:
        opt.refuse("any law but --dickey-fuller and --kpss", nobs=nobs is not None)
    if bessel_area is not None:
        opt.refuse("--bessel-area", dickey_fuller=dickey_fuller, trend=trend, gls=gls, kpss=kpss, x0=x0 != "0", v=v)
        return bd.BesselArea(bessel_area, x or 0, t or 1, delta or 0, y)
    opt.refuse("any law but --bessel-area", x=x, t=t, y=y)
    if kpss:
        opt.refuse("--kpss", dickey_fuller=dickey_fuller, gls=gls, delta=delta, x0=x0 != "0", v=v)
        return bd.KPSS("c" if trend is None else terms, nobs=nobs)
    if dickey_fuller is not None:
        opt.refuse("--dickey-fuller", v=v)
        statistic: Any = dickey_fuller
        return bd.DickeyFuller(
            statistic, delta or 0, x0, trend=("c" if gls else "n") if trend is None else terms, gls=gls, nobs=nobs
        )
    opt.refuse("any law but --dickey-fuller", gls=gls)
    return None if trend in (None, "n") else bd.U1(delta or 0, x0, v or 1, trend=terms)


takes_a_law = opt.shared(_other_law)
