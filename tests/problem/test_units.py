"""Typed quantities, against the definitions of their units."""

import pytest

from rnn_core import InputError
from rnn_core.formula import Formula, UnknownNameError
from rnn_core.problem.units.conversion import ANY, ROBIN_HEAT, UNITLESS, Units

INCH = 0.0254
POUND_FORCE = 0.45359237 * 9.80665
BTU = 1055.056
CONDUCTIVITY = "W/(m·K)"
FILM = "W/(m²·K)"
PARAMETERS = {
    "L": "30 cm",
    "q": "5 kPa",
    "plain": "20",
    "T_c": "20 °C",
    "T_hot": "100 °C",
    "T_k": "373.15 K",
    "T_f": "68 °F",
    "dT": "10 K",
    "rise": "T_hot - T_c",
    "T_mid": "(T_c + T_k)/2",
}


def value(text, unit, parameters=PARAMETERS):
    """At x = 0.25 and y = 0.5."""
    units = Units(parameters)
    return float(Formula(units.convert(text, "The box", unit).text, "", units.values())(0.25, 0.5))


@pytest.mark.parametrize(
    ("unit", "expected", "spellings"),
    [
        ("m", 0.012, ["12 mm", "12mm", "1.2 cm", "0.012", "0.012 m", "0.012m", "12*mm", "1.2e4 µm", "12 millimetres"]),
        ("m", 0.375 * INCH, ["3/8 in", "0.375 inch", "0.375in", "1/32 ft"]),
        ("m", 0.302, ["L + 2 mm", "L + 0.002", "2 mm + L", "(302) mm", "max(L, 302 mm)", "sqrt(0.091204 m^2)"]),
        ("m", -0.15, ["-15 cm", "−15 cm", "-L/2"]),
        ("Pa", 5000, ["5 kPa", "5 kN/m²", "5 kN/m2", "5 kN / m^2", "0.005 N/mm**2", "50 mbar", "5*10^3 Pa", "q"]),
        ("Pa", 5000, ["5×10³ Pa", "5 kN m⁻²", "10 kN/m³ * y", "10 kPa * y", "2 kN/(0.4 m²)", "q*cos(0 deg)"]),
        ("Pa", 5000, ["10 kN/m^3 * (1 m - y)", "1000 kg/m³ * 10 m/s² * 50 cm", "q*step(x - 1 mm)", "plain*250 Pa"]),
        ("Pa", 2 * POUND_FORCE / INCH**2, ["2 psi", "2 lbf/in^2", "0.002 ksi", "288 psf"]),
        ("N·m", 2000, ["2 kN·m", "2 kNm", "2 kN m", "2 kN*m", "2000 Nm", "2e6 N mm", "2 kN-m", "2 kN.m"]),
        (CONDUCTIVITY, 0.8, ["0.8 W/(m·K)", "0.8 W/mK", "0.8 W/m K", "0.8 W/m/K", "0.8 W/m·K", "0.8 W/(m*K)"]),
        (CONDUCTIVITY, 0.8, ["0.8 W/m°C", "0.8 W/(m degC)", "0.8 W m⁻¹ K⁻¹", "0.8 W m-1 K-1", "800 mW/m-K"]),
        (CONDUCTIVITY, 0.8, ["0.8 W/(mK)", "0.8 W/mC", "0.008 W/cmK", "2.88 kJ/(m h K)", "0.8 Wm^-1K^-1"]),
        (CONDUCTIVITY, BTU / 3600 / (12 * INCH) * 1.8, ["1 BTU/(h ft °F)", "1 Btu/hr-ft-°F"]),
        (FILM, 25, ["25 W/m²K", "25 W/m²°C", "25 W/m2K", "25 W/(m^2 K)", "25 W/m^2/K", "25 W/(m²·°C)"]),
        ("W/m²", 500, ["0.5 kW/m²", "50 W/m²K * dT", "6.25 W/m²K * (T_k - T_c)", "6.25 W/m²K * rise"]),
        ("1/m", 5, ["5/m", "5 / m", "0.005/mm", "5 m^-1", "1/(20 cm)"]),
        ("°C", 20, ["20", "20 °C", "20°C", "20 degC", "20 ℃", "20 C", "293.15 K", "293.15K", "68 °F", "20 Celsius"]),
        ("°C", 20, ["T_c", "T_f", "plain", "T_k - 80 K", "10 °C + dT", "10 °C + 18 Δ°F", "T_k - rise", "80 °C * x"]),
        ("°C", 40, ["T_c + (T_k - T_c)*x", "T_c + rise*x", "T_c + 80 K * x", "T_f + 2*dT", "T_mid - 20 K"]),
        ("°C", -20, ["-20 °C", "-4 °F", "−4°F", "253.15 K", "-10 °C - dT"]),
        ("", 0.3, ["0.3", "30 %", "L/(1 m)"]),
        (UNITLESS, 100, ["T_k", "T_hot", "400*x", "x/(2.5 mm)"]),
    ],
)
def test_a_quantity_has_its_value_however_it_is_spelt(unit, expected, spellings):
    assert {text: value(text, unit) for text in spellings} == pytest.approx(dict.fromkeys(spellings, expected))


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("12 mm", "Pa", "is a length. It must be a pressure"),
        ("5 kPa", "m", "is a pressure. It must be a length"),
        ("2*L", "Pa", "is a length"),
        ("12 mm * (1 + x)", "Pa", "is a length"),
        ("5 kg", "N", "is a mass"),
        ("5 N", "Pa", "If N is no unit here"),
        ("25 W/mK", FILM, "is a conductivity"),
        ("20 °C", "m", "is a temperature"),
        ("0.3 mm", "", "must be a pure number"),
        ("q + L", "Pa", "adds or compares a pressure and a length"),
        ("q*sin(2 mm)", "Pa", "only a pure number"),
        ("5 kPa", UNITLESS, "has no units"),
        ("5 KPa", "Pa", "Did you mean kPa"),
        ("0.8 W/mk", CONDUCTIVITY, "capitals count"),
        ("25 w/m2K", FILM, "capitals count"),
        ("1 000 Pa", "Pa", "without spaces"),
        ("1,5 mm", "m", "decimal comma"),
        ("5 kPa * (1 + x", "Pa", "left open at character 9"),
        ("-5 K", "°C", "below absolute zero"),
        ("plain + dT", "°C", "could be in °C or in K"),
        ("T_k + T_c*x", "°C", "uses degrees as a difference"),
        ("T_f + 9 °F", "°C", "uses degrees as a difference"),
        ("T_c^4", ANY, "Write that temperature in K"),
        ("25 W/m²K * T_k", ROBIN_HEAT, "not in °C"),
        ("1e999 mm", "m", "finite"),
    ],
)
def test_what_does_not_fit_is_refused(text, unit, words):
    with pytest.raises(InputError, match=words) as refusal:
        value(text, unit)
    assert not isinstance(refusal.value, UnknownNameError)


@pytest.mark.parametrize("text", ["2k", "2 R", "3 h", "2*m", "sin(2 m x)", "sin(m pi x)", "2 nu", "2 alpha", "2 m_1"])
def test_a_name_that_only_pint_takes_for_a_unit_is_still_offered_as_a_parameter(text):
    with pytest.raises(UnknownNameError):
        value(text, "m", {})


def test_text_that_reads_as_a_formula_keeps_its_meaning():
    declared = {"m": "3", "k": "2", "P": "5", "a": "7"}
    assert [value(text, "m", declared) for text in ("2 m", "2 km", "1 Pa", "2 mm")] == [6, 12, 35, 0.002]
    assert value("5 kN/m²", "Pa", declared) == 5000
