# What the compiled modules import from scalar.py, declared for Cython.
#
# Cython is told that Real and Complex are floating types, the second of the higher rank. It then infers the
# type of each local variable, and leaves the arithmetic to the operators of scalar.hpp.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer

cdef extern from "scalar.hpp" nogil:
    ctypedef double Real "bd::Real"
    ctypedef long double Complex "bd::Complex"
    cdef cppclass Row "bd::Row":
        Real cells[24]
        const Real* table
        Real operator[](long) const

    const Real EPS "bd::EPS"
    const Real INF "HUGE_VAL"
    const Real NAN "NAN"

    Real literal "+"(double)
    Real sqrt "bd::sqrt"(Real)
    Complex sqrt "bd::sqrt"(Complex)
    Real exp "bd::exp"(Real)
    Complex exp "bd::exp"(Complex)
    Real expm1 "bd::expm1"(Real)
    Complex expm1 "bd::expm1"(Complex)
    Real log "bd::log"(Real)
    Complex log "bd::log"(Complex)
    Real log1p "bd::log1p"(Real)
    Complex log1p "bd::log1p"(Complex)
    Real sin "bd::sin"(Real)
    Real atan2 "bd::atan2"(Real, Real)
    Real floor "bd::floor"(Real)
    Real pi "bd::pi"(Real)
    Complex complex_of "bd::Complex"(Real, Real)
    Real re "bd::re"(Complex)
    Real im "bd::im"(Complex)
    Real size "bd::size"(...)
    Real noise "bd::noise"(...)
    Real like "bd::like"(Real, Real)
    Real rough "bd::rough"(Real)
    Real middle "bd::rough"(Real)
    Real rough_exp "bd::rough_exp"(Real)
    Real rough_log "bd::rough_log"(Real)
    long whole "bd::whole"(Real)
    double leading "bd::leading"(Real)
    bint finite "bd::finite"(Real)
    Row derive "bd::derive"(...)
    Real entry "bd::entry"(Row, long)
    bint interrupted "bd::interrupted"()
    void start_watch "bd::start_watch"(const char*, double)
    bint keeps_ieee_arithmetic "bd::keeps_ieee_arithmetic"()

ctypedef Real* Floats

# No number is a ball here, so the rest of these are never reached.
cdef inline bint is_ball(Real x) noexcept nogil: return False
cdef inline Real radius(Real x) noexcept nogil: return 0.0
cdef inline Complex blurred(Complex z, Real error) noexcept nogil: return z
cdef inline Complex ball_erfcx(Complex z) noexcept nogil: return z
cdef inline Complex ball_bessel(Real a, Complex z) noexcept nogil: return z
cdef inline Real ball_log_gamma(Real x) noexcept nogil: return x
