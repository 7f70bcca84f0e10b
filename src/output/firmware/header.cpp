#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "output/firmware/source.hpp"
#include "output/render/escape.hpp"
#include "pmsm_synth/analysis/shipped_controller.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/output/report.hpp"

// The header is put together under the firmware source's own prefix, which is replaced at the end.
namespace pmsm_synth {
namespace {

/// Compilers need not take a longer string literal than 4095 characters.
constexpr std::size_t longest_name = 1000;

/// The shortest literal that reads back as the same float.
std::string literal(float value) {
  const std::string digits = fmt::format("{}", value);
  return digits + (digits.find_first_of(".e") == std::string::npos ? ".0f" : "f");
}

std::string macros(const Design& design, const Coefficients& coefficients) {
  const Specification& spec = design.spec;
  std::string text;
  const auto define = [&](std::string_view name, const std::string& value, std::string_view help) {
    text += fmt::format("#define PMSM_{:<25} {:<16} /* {} */\n", name, value, help);
  };
  const auto real = [&](std::string_view name, double value, std::string_view help) {
    define(name, literal(static_cast<float>(value)), help);
  };
  text += "\n/* Timing. The controller is right for this timing only. */\n";
  real("SAMPLING_FREQUENCY_HZ", design.sampling_frequency(), "controller steps per second");
  real("SAMPLING_PERIOD_S", design.period(), "T");
  define("DELAY_SAMPLES", std::to_string(spec.drive.delay_samples),
         "periods from a sample to its voltage");
  real("PWM_FREQUENCY_HZ", design.timing.pwm_frequency, "centre-aligned");
  define("PWM_PERIODS_PER_SAMPLE", std::to_string(design.timing.periods_per_sample),
         "all with the same duty cycles");
  if (design.timing.timer_period) {
    real("TIMER_CLOCK_HZ", spec.drive.timer_clock.value_or(0), "counts per second");
    define("TIMER_PERIOD", fmt::format("{:.0f}", *design.timing.timer_period),
           "counts up, and as many down");
  }

  text +=
      "\n/* Gains. The PI gains, v = kp e + ki T sum(e), equal the controller at standstill only. "
      "*/\n";
  real("LOOP_GAIN", design.gains.K, "K");
  real("KP", design.gains.q.kp, "q axis, V/A");
  real("KI", design.gains.q.ki, "q axis, V/(A s)");
  real("KP_D", design.gains.d.kp, "d axis, V/A");
  real("KI_D", design.gains.d.ki, "d axis, V/(A s)");
  real("BANDWIDTH_HZ", design.gains.bandwidth, "on the nominal motor");
  real("EQUIVALENT_DELAY_S", design.gains.equivalent_delay, "communication included");
  real("DC_LINK_MIN_V", design.dc_link, "delivers the target");
  real("VOLTAGE_PER_DC", coefficients.voltage_per_dc, "largest phase peak over v_dc");

  text += "\n/* The motor, per phase, and its envelope. */\n";
  real("RESISTANCE_OHM", spec.motor.R, "R");
  real("INDUCTANCE_D_H", spec.motor.L_d, "L_d");
  real("INDUCTANCE_Q_H", spec.motor.L_q, "L_q");
  define("POLE_PAIRS", std::to_string(spec.motor.n_p), "electrical turns to a turn of the shaft");
  real("FLUX_LINKAGE_WB", spec.motor.psi, "phase peak");
  real("TORQUE_CONSTANT_NM_PER_A", spec.motor.k_t(), "per peak phase amp");
  real("I_MAX_A", spec.envelope.i_max, "phase peak; the caller limits the reference");
  real("SPEED_MAX_RAD_S", spec.envelope.speed_max, "mechanical");
  real("OMEGA_E_RANGE_RAD_S", coefficients.speed_range(),
       "electrical; past it, PMSM_OVERSPEED is set");
  define("MAX_TERMS", std::to_string(coefficients.longest_series()),
         "of the longest polynomial below");
  return text;
}

/// A field's type and value in C.
struct CField {
  std::string_view type;
  std::string value;
};

CField in_c(bool flag) { return {"int", flag ? "1" : "0"}; }

CField in_c(float value) { return {"float", literal(value)}; }

CField in_c(const Coefficients::Series& series) {
  std::vector<std::string> terms;
  std::ranges::transform(series, std::back_inserter(terms), literal);
  if (terms.empty()) terms.push_back(literal(0));
  return {"pmsm_series", fmt::format("{{{}, {{{}}}}}", terms.size(), fmt::join(terms, ", "))};
}

CField in_c(const Coefficients::MatrixSeries& entries) {
  std::vector<std::string> texts;
  for (const Coefficients::Series& entry : entries) texts.push_back(in_c(entry).value);
  return {"pmsm_matrix_fit", fmt::format("{{{{{}}}}}", fmt::join(texts, ",\n      "))};
}

/// The type `pmsm_model`, and this design's value of it.
std::string model_text(const Coefficients& coefficients) {
  std::string members;
  std::string values;
  coefficients.for_each_field([&](const char* name, const auto& value, const char* comment) {
    const CField field = in_c(value);
    members += fmt::format("  {:<29} /* {} */\n", fmt::format("{} {};", field.type, name), comment);
    values += fmt::format("    {}, /* {} */\n", field.value, name);
  });
  return fmt::format(R"(
typedef struct {{
{}}} pmsm_model;

/* This design's constants. */
static const pmsm_model pmsm_design = {{
{}}};

)",
                     members, values);
}

}  // namespace

bool is_identifier(std::string_view text) {
  return !text.empty() && is_letter(text.front()) &&
         std::ranges::all_of(text, [](char c) { return c == '_' || is_alphanumeric(c); });
}

std::string identifier_from(std::string_view stem) {
  std::string name;
  for (const char c : stem) {
    if (is_alphanumeric(c)) {
      name += c;
    } else if (!name.empty() && name.back() != '_') {
      name += '_';
    }
  }
  if (name.ends_with('_')) name.pop_back();
  if (name.empty()) return "motor";
  return is_letter(name.front()) ? name : "motor_" + name;
}

std::string c_header(const Report& report, std::string_view prefix) {
  if (!is_identifier(prefix)) {
    throw std::invalid_argument("a header's prefix must be an identifier");
  }
  if (!report.passed()) throw std::invalid_argument("a design that fails has no header");
  std::string lower(prefix);
  if (!lower.ends_with('_')) lower += '_';
  const auto prefixed = [&](const std::string& text) {
    return replaced(replaced(text, "PMSM_", uppered(lower)), "pmsm_", lower);
  };
  const Coefficients coefficients =
      with_compensation(report.evaluation.coefficients.value(), report.design());

  // The guard holds the hash, so that two designs under one prefix clash rather than hide each
  // other.
  const std::string opening = fmt::format(
      R"(/* A current controller, generated by pmsm-synth {0}. Change the motor file, not this file.
 * It was checked by simulation only. */
#ifndef PMSM_H_{2}
#define PMSM_H_{2}

#define PMSM_INPUT_HASH "{1}" /* of the input as understood; the reports hold it too */
#define PMSM_NAME )",
      version(), report.input_hash, uppered(report.input_hash));
  return prefixed(opening) + c_string(report.name.substr(0, longest_name)) +
         prefixed(fmt::format("\n{}\n{}#endif\n", macros(report.design(), coefficients),
                              firmware_code(coefficients, model_text(coefficients))));
}

}  // namespace pmsm_synth
